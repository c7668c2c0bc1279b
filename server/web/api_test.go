package web

import (
	"context"
	"crypto/tls"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/groupsd/groupsd/certs"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/store"
)

const (
	blank    = `{"data":{}}`
	annAdmin = `"admins":[{"type":"uwnetid","id":"ann"}]`
)

func TestApplicationsAuthenticate(t *testing.T) {
	f := start(t, nil)
	const path = "/group_sws/v3/group/uw_employee"
	stranger := &http.Client{Transport: f.transport}
	f.send(stranger, "GET", path, "").want(401, `"errors"`)
	f.send(stranger, "GET", "/group_sws/v3/openapi.json", "").want(200, `"openapi"`)
	f.secrets["nobody"] = "guess"
	f.api("nobody", "GET /group/uw_employee", "").want(401)

	issued, err := certs.IssueClient(f.folder, certs.DefaultConfig(), "portal.example.edu")
	check(t, err)
	certificate, key, err := issued.Save(t.TempDir())
	check(t, err)
	pair, err := tls.LoadX509KeyPair(certificate, key)
	check(t, err)
	transport := f.transport.Clone()
	transport.TLSClientConfig.Certificates = []tls.Certificate{pair}
	holder := &http.Client{Transport: transport}
	f.send(holder, "GET", path, "").want(200)
	check(t, f.operator().RevokeCertificates(t.Context(), "portal.example.edu"))
	f.send(holder, "GET", path, "").want(401, "revoked")
}

func TestActingForAPerson(t *testing.T) {
	f := start(t, nil)
	f.app("plain")
	f.api("plain", "GET /group/uw_employee/member", "", "X-UW-Act-as", "ann").want(401, "u_groups_act-as")
	f.api("ann", "PUT /group/u_ann_a", blank).want(201)
	f.api("ann", "GET /group/u_ann_a/history", "").want(200, `"user":"portal.example.edu","actAs":"ann"`)

	f.apply(&store.ChangeSet{Groups: []store.GroupChange{{ID: schema.Admins, Add: people("bob")}}})
	f.api("bob", "GET /group/u_ann_a/member", "").want(401)
}

func TestGroupsArePutWholeUnderETags(t *testing.T) {
	f := start(t, nil)
	f.api("bob", "PUT /group/u_ann_a", blank).want(401)
	for _, bad := range []string{`"classification":"z"`, `"classification":"U"`, `"regid":"12"`, `"id":"u_ann_b"`, `"authnfactor":2`, `"readers":[{"type":"uwwi","id":"pc$"}]`, `"admins":3`} {
		f.api("ann", "PUT /group/u_ann_a", `{"data":{`+bad+`}}`).want(400)
	}
	made := f.api("ann", "PUT /group/u_ann_a", `{"data":{"displayName":"A","authnfactor":1,"dependson":"uw_employee","classification":"r","optins":[{"type":"set","id":"all"}]}}`).
		want(201, annAdmin, `"dependsOn":"uw_employee"`, `"dependson":"uw_employee"`, `"authnfactor":"1"`, `"affiliates":[]`, `"optins":[{"type":"set","id":"all"}]`)
	tag, regid := made.header.Get("ETag"), dataOf[struct{ RegID string }](made).RegID
	f.api("ann", "GET /group/"+regid, "", "If-None-Match", tag).want(304)
	f.api("ann", "PUT /group/u_ann_b", `{"data":{"regid":"`+regid+`"}}`).want(412)
	f.api("ann", "PUT /group/u_ann_a", made.body).want(412, "If-Match")
	f.api("bob", "PUT /group/u_ann_a", made.body, "If-Match", "*").want(401)
	f.api("ann", "PUT /group/u_ann_a", blank, "If-Match", "*").want(400, "last admin")

	f.api("ann", "PUT /group/u_ann_a/member/prof", "").want(200)
	f.api("ann", "GET /group/u_ann_a", "", "If-None-Match", tag).want(200)
	f.api("ann", "PUT /group/u_ann_a", `{"data":{`+annAdmin+`}}`, "If-Match", tag).want(200, `"dependsOn":""`, `"optins":[]`, `"classification":"r"`)
	f.api("ann", "PUT /group/u_ann_a", made.body, "If-Match", tag).want(412)

	f.api("ann", "PUT /group/u_ann_a_kid", blank).want(201)
	f.api("ann", "PUT /groupMove/"+regid+"?newext=z", "").want(400, "subgroups")
	f.api("ann", "PUT /groupMove/"+regid+"?newext=z&subgroups=", "").want(200, `"id":"u_ann_z"`, regid)
	f.api("ann", "PUT /groupMove/u_ann_z_kid?newstem=u_ann", "").want(200, `"id":"u_ann_kid"`)
	f.api("bob", "DELETE /group/u_ann_z", "").want(401)
	f.api("ann", "DELETE /group/"+regid, "").want(200)
	f.api("ann", "GET /group/"+regid, "").want(404)
}

func TestMembersAreChangedAndListed(t *testing.T) {
	f := start(t, nil)
	f.api("ann", "PUT /group/u_ann_a", blank).want(201)
	f.api("ann", "PUT /group/u_ann_a/member/bob,nosuch,x@elsewhere.org,pc$,cat@example.edu,portal.example.edu,uw_employee", "").
		want(200, `"notFound":["x@elsewhere.org","pc$","nosuch"]`)
	listed := f.api("ann", "GET /group/u_ann_a/member", "").want(200, `{"type":"group","id":"uw_employee"`, `{"type":"dns","id":"portal.example.edu"`)
	listed.wantIDs("bob cat portal.example.edu")
	f.api("ann", "GET /group/u_ann_a/effective_member?view=count", "").want(200, `"count":6`)
	f.api("ann", "GET /group/u_ann_a/member/prof", "").want(404)
	f.api("ann", "GET /group/u_ann_a/member/g:uw_employee", "").want(200)
	f.api("ann", "GET /group/u_ann_a/effective_member/prof", "").want(200, `"mtype":"indirect","source":"uw_employee"`)
	f.api("ann", "GET /group/u_ann_a/why/prof", "").want(200, `"verdict":"prof is a member of u_ann_a"`)
	f.api("ann", "PUT /group/u_ann_a/member/u_ann_a", "").want(400)
	for _, request := range []string{"PUT /group/u_ann_a/member/nosuch", "PUT /group/u_ann_a/member/pc$", "DELETE /group/u_ann_a/member/cat", "GET /group/u_ann_a/member/pc$"} {
		f.api("bob", request, "").want(401)
	}

	f.api("ann", "DELETE /group/u_ann_a/member/bob", "").want(200)
	const ferpaOnly = `{"data":[{"type":"uwnetid","id":"ferpa"}]}`
	f.api("ann", "PUT /group/u_ann_a/member", ferpaOnly, "If-Match", listed.header.Get("ETag")).want(412)
	for _, bad := range []string{`{}`, `{"data":null}`, `{"data":[{"name":"cat"}]}`, `{"data":[`} {
		f.api("ann", "PUT /group/u_ann_a/member", bad).want(400)
	}
	replaced := f.api("ann", "PUT /group/u_ann_a/member/", ferpaOnly).want(200, `"notFound":[]`, `"resourceType":"members"`, `"type":"direct"`)
	f.api("ann", "GET /group/u_ann_a/member", "", "If-None-Match", replaced.header.Get("ETag")).want(304)
	for _, request := range []string{"GET /group/u_ann_a/member/", "GET /group/u_ann_a/effective_member/", "DELETE /group/u_ann_a/member/"} {
		f.api("ann", request, "").want(404) // an empty name is no member
	}
	f.api("ann", "GET /group/u_ann_a/member", "").lacks("uw_employee").wantIDs("ferpa")
	f.api("ann", "GET /group/u_ann_a/history?id=bob&size=1", "").want(200, `"delete member: 'bob'"`).lacks("add member")
	f.api("ann", "GET /group/u_ann_a/history?activity=acl", "").want(200, "grant admin").lacks("member:")
	f.api("ann", "GET /group/u_ann_a/history", "").want(200, `"add member: 'uw_employee'"`, `"add member: 'portal.example.edu'"`)
	f.api("bob", "DELETE /group/u_ann_a/member", "").want(401)
	f.api("ann", "DELETE /group/u_ann_a/member", "").want(200)
	f.api("ann", "GET /group/u_ann_a/member", "").want(200, `"data":[]`)

	// One who is hidden is not kept out, since that would tell of their other groups.
	f.api("ann", "PUT /group/u_ann_b", `{"data":{"dependsOn":"uw_employee"}}`).want(201)
	f.api("ann", "PUT /group/u_ann_b/member/bob,prof,ferpa", "").want(200, `"notFound":["bob"]`)
}

func TestOptingInByReplacingTheMembers(t *testing.T) {
	f := start(t, nil)
	f.api("ann", "PUT /group/u_ann_a", `{"data":{"readers":[{"type":"set","id":"all"}],"optins":[{"type":"set","id":"all"}]}}`).want(201)
	f.api("bob", "PUT /group/u_ann_a/member", `{"data":[{"type":"uwnetid","id":"bob"}]}`).want(200, `"notFound":[]`)
	f.api("cat", "PUT /group/u_ann_a/member", `{"data":[{"type":"uwnetid","id":"cat"}]}`).want(401)
	f.api("ann", "GET /group/u_ann_a/member", "").wantIDs("bob")

	// A refusal must not tell one who may not view the group whether it is empty.
	f.api("ann", "PUT /group/u_ann_b", `{"data":{"optouts":[{"type":"set","id":"all"}]}}`).want(201)
	empty := f.api("cat", "DELETE /group/u_ann_b/member", "")
	f.api("ann", "PUT /group/u_ann_b/member/bob", "").want(200)
	f.api("cat", "DELETE /group/u_ann_b/member", "").want(empty.status)
	f.api("ann", "GET /group/u_ann_b/member", "").wantIDs("bob")
}

func TestAffiliatesAndSearch(t *testing.T) {
	f := start(t, nil)
	f.api("ann", "PUT /group/u_ann_a", blank).want(201)
	f.api("ann", "PUT /group/u_ann_a_b", blank).want(201)
	f.api("ann", "PUT /group/u_ann_a/member/u_ann_a_b", "").want(200)
	f.api("ann", "PUT /group/u_ann_a_b/member/bob", "").want(200)
	for _, bad := range []string{"radius?status=active", "google", "email?status=active&sender=none"} {
		f.api("ann", "PUT /group/u_ann_a/affiliate/"+bad, "").want(400)
	}
	f.api("ann", "PUT /group/u_ann_a/affiliate/email?status=inactive&sender=none", "").want(200)
	f.api("ann", "PUT /group/u_ann_a/affiliate/email?status=active&sender=dc=all", "").want(200, `"senders":[{"type":"set","id":"all"}]`)
	f.api("ann", "PUT /group/u_ann_a", `{"data":{`+annAdmin+`,"affiliates":[{"name":"email","status":"inactive"},{"name":"radius"}]}}`, "If-Match", "*").
		want(200, `"status":"active"`, "affiliates are not changed")
	f.api("ann", "PUT /group/u_ann_a/affiliate/email?status=active&sender=g:u_ann_a_b", "").want(200, `"senders":[{"type":"group","id":"u_ann_a_b"}]`)
	for query, want := range map[string]string{
		"name=u_ann*_b": "u_ann_a_b", "name=u_ann": "u_ann", "stem=u_ann": "u_ann_a u_ann_a_b", "stem=u_ann&scope=one": "u_ann_a",
		"member=bob": "u_ann_a_b", "member=bob&type=effective": "u_ann_a u_ann_a_b", "member=u_ann_a_b": "u_ann_a",
		"owner=ann&name=*_a": "u_ann_a", "affiliate=email": "u_ann_a", "instructor=prof": "", "year=2016&quarter=win": string(course),
	} {
		f.api("ann", "GET /search?"+query, "").wantIDs(want)
	}
	for query, want := range map[string]schema.GroupID{"instructor=prof": course, "student=cat": course, "student=prof": "", "student=ferpa": ""} {
		f.api("cat", "GET /search?stem=course&"+query, "").wantIDs(string(want))
	}
	f.api("ann", "GET /search", "").want(400)
	f.api("ann", "GET /search/?name=u_an", "").want(200, `"data":[]`)
	f.api("ann", "DELETE /group/u_ann_a/affiliate/email", "").want(200, `"status":"inactive"`)
	f.api("cat", "GET /group/"+string(course), "").want(200, `"year":2016,"quarter":"win","curriculum":"b-e","number":142,"section":"a"`, `"id":"prof"`)
	f.api("ann", "GET /group/"+string(course), "").want(200, `"instructors":[]`, `"lastMemberModified":0`)
}

func TestFeedResumes(t *testing.T) {
	f := start(t, nil)
	position := f.api("ann", "GET /changes", "").next()
	f.api("ann", "PUT /group/u_ann", blank).want(201)
	f.api("ann", "PUT /group/u_ann_a", blank).want(201)
	f.api("ann", "PUT /group/u_ann/member/cat", "").want(200)
	f.api("ann", "DELETE /group/u_ann_a", "").want(200)
	f.api("bob", "GET /changes?after="+position, "").want(200).lacks("membership")

	var seen []string
	for more := true; more; {
		page := f.api("ann", "GET /changes?size=1&after="+position, "")
		for _, c := range dataOf[[]struct{ Type, ID string }](page) {
			seen = append(seen, c.Type+" "+c.ID)
		}
		position, more = page.next(), strings.Contains(page.body, `"more":true`)
	}
	if got := strings.Join(seen, ", "); got != "group u_ann, membership u_ann, delete u_ann_a" {
		t.Errorf("the feed gave %s", got)
	}
	f.api("ann", "GET /changes?after="+position, "").want(200, `"data":[]`)
	f.api("ann", "GET /changes?after=99999", "").want(410)
}

func TestOnlyTheCourseFeedPostsEvents(t *testing.T) {
	f := start(t, func(o *Options) {
		o.Config.MaxBodyBytes = 100
		o.PostEvents = func(_ context.Context, _ *directory.View, lines io.Reader) (*EventReceipt, error) {
			text, err := io.ReadAll(lines)
			return &EventReceipt{Outcomes: map[string]int{"bytes": len(text)}}, err
		}
	})
	f.app("registrar", schema.CourseFeed)
	f.api("ann", "POST /events", "{}").want(401, "u_groups_course-feed")
	f.api("registrar", "POST /events", "{}").want(200, `"bytes":2`)
	f.api("registrar", "POST /events", strings.Repeat(" ", 101)).want(413)
	f.api("registrar", "POST /events", "{}", "Sec-Fetch-Site", "cross-site").want(403)
}
