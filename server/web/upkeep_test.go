package web

import (
	"regexp"
	"strings"
	"testing"
)

// changeIn returns the number in the first match of a pattern.
func changeIn(t *testing.T, pattern, body string) string {
	t.Helper()
	found := regexp.MustCompile(pattern).FindStringSubmatch(body)
	if found == nil {
		t.Fatalf("no %s in %s", pattern, body)
	}
	return found[1]
}

func TestPagesUndoUndeleteAndOffboard(t *testing.T) {
	f := start(t, nil)
	ann, bob := f.signedIn("ann"), f.signedIn("bob")
	const history, members = "/groups/u_ann_lab/history", "GET /group/u_ann_lab/effective_member"
	f.api("ann", "PUT /group/u_ann_lab", blank).want(201)
	f.api("ann", "PUT /group/u_ann_lab/member/bob,cat", "").want(200)
	f.api("ann", "DELETE /group/u_ann_lab/member/cat", "").want(200)
	removal := changeIn(t, `name="undo" value="(\d+)"`, ann.get(history).want(200).body)
	if buttons := strings.Count(ann.get(history).want(200, "Undo by deleting").body, `name="undo"`); buttons != 4 {
		t.Errorf("%d lines can be undone; want the creation once, two additions and a removal", buttons)
	}
	ann.get("/people?q=nosuch").want(200, `href="/people/nosuch/offboard"`)
	bob.get(history).want(200, "cat").lacks("Undo")
	bob.post(history, "undo="+removal).want(403)
	ann.post(history, "undo="+removal).want(200, "Undone")
	f.api("ann", members, "").wantIDs("bob cat")

	deleted := changeIn(t, `href="(/deleted/u_ann_lab/\d+)"`, ann.post("/groups/u_ann_lab/settings", "action=delete&confirm=u_ann_lab").want(200).body)
	bob.get("/deleted").want(200).lacks("u_ann_lab")
	bob.get(deleted).want(404)
	ann.get(deleted).want(200, "delete", "by ann", "Bring back")
	ann.post(deleted, "new_id=u_ann_lab").want(200, "Brought back")
	f.api("ann", members, "").wantIDs("bob cat")

	const offboard = "/people/cat/offboard"
	bob.get(offboard).want(200, "nothing that you can remove")
	ann.get(offboard).want(200, "membership", "Remove all")
	f.api("ann", members, "").wantIDs("bob cat")
	change := changeIn(t, `name="undo" value="(\d+)"`, ann.post(offboard, "").want(200, "Offboarded cat from 1 group").body)
	f.api("ann", members, "").wantIDs("bob")
	ann.post(offboard, "undo="+change).want(200, "Undone")
	f.api("ann", members, "").wantIDs("bob cat")
}

func TestAPIUndoUndeleteAndOffboard(t *testing.T) {
	f := start(t, nil)
	const members = "GET /group/u_ann_lab/effective_member"
	f.api("ann", "PUT /group/u_ann_lab", blank).want(201)
	f.api("ann", "PUT /group/u_ann_lab/member/bob,cat", "").want(200)
	f.api("ann", "PUT /group/u_ann_lab/member/prof?from=4102444800000", "").want(200)
	f.api("ann", "GET /group/u_ann_lab/history", "").want(200, `"from":4102444800000`)
	f.api("ann", "GET /person/cat/offboarding", "").want(200, "u_ann_lab").lacks(`"change"`)
	f.api("ann", "POST /person/cat/offboarding?stem=", "").want(400)
	change := changeIn(t, `"change":(\d+)`, f.api("ann", "POST /person/cat/offboarding?stem=u_ann", "").want(200).body)
	f.api("ann", members, "").wantIDs("bob")
	f.api("bob", "POST /undo/"+change, "").want(404)
	f.api("ann", "POST /undo/"+change+"?group=u_ann_lab", "").want(200)

	f.api("ann", "DELETE /group/u_ann_lab", "").want(200)
	f.api("ann", "GET /deleted", "").want(200, "u_ann_lab")
	f.api("bob", "GET /deleted/u_ann_lab/history", "").want(404)
	f.api("ann", "GET /deleted/u_ann_lab/history", "").want(200, "delete: 'u_ann_lab'")
	f.api("ann", "POST /deleted/u_ann_lab", "").want(200)
	f.api("ann", members, "").wantIDs("bob cat")

	f.api("ann", "PUT /group/u_ann_door", blank).want(201)
	f.api("ann", "PUT /group/u_ann_door/member/u_ann_lab", "").want(200)
	f.api("ann", "PUT /group/u_ann_door/member/u_ann_lab?grace=30d", "").want(200)
	f.api("ann", "DELETE /group/u_ann_lab/member/cat", "").want(200)
	f.api("ann", "GET /group/u_ann_door/why/cat", "").want(200, "kept after leaving u_ann_lab")
}

func TestAReviewByPageAndByAPI(t *testing.T) {
	f := start(t, nil)
	ann := f.signedIn("ann")
	const review = "/groups/u_ann_lab/review"
	f.api("ann", "PUT /group/u_ann_lab", blank).want(201)
	f.api("ann", "PUT /group/u_ann_lab/member/bob,cat,prof", "").want(200)
	ann.get("/").want(200).lacks("Needs your attention")
	ann.post(review, "action=terms&every=x").want(400, "whole number")
	ann.post(review, "action=terms&every=7&deadline=30").want(200, "Every 7d", `value="30"`, "no one has confirmed end")
	ann.get("/").want(200, "Needs your attention", `href="`+review+`"`)
	f.signedIn("bob").get(review).want(403)
	mark := changeIn(t, `name="mark" value="(\w+)"`, ann.get(review).want(200).body)
	ann.post(review, "action=confirm&remove=prof&mark="+mark).want(200, "ann confirmed 2 members")
	ann.get("/").want(200).lacks("Needs your attention")

	f.api("ann", "PUT /group/u_ann_lab/review?every=1ns", "").want(200)
	f.api("ann", "GET /overdue", "").want(200, "u_ann_lab")
	f.api("ann", "GET /attention", "").want(200, `"kind":"review"`)
	f.api("bob", "GET /overdue", "").want(200).lacks("u_ann_lab")
	f.api("ann", "POST /group/u_ann_lab/review", `{"data":{"mark":"`+mark+`"}}`).want(400, "have changed")
	f.api("ann", "POST /group/u_ann_lab/review", `{"data":{"remove":["cat"]}}`).want(200)
	f.api("ann", "GET /group/u_ann_lab/review", "").want(200, `"members":["bob"]`)
}
