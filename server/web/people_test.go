package web

import (
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// colleagues adds people with addresses and posts. Two have NetIDs that are words, and quiet hides her role.
func colleagues(f *fixture) {
	f.apply(&store.ChangeSet{People: []schema.Person{
		{NetID: "pn", GivenName: "Paula", FamilyName: "Núñez", Mail: "Paula.Nunez@law.example.edu", Title: "Dean", Department: "Law", Suppression: 100},
		{NetID: "tam", GivenName: "Tam", FamilyName: "O'Neil", Mail: "office@example.edu", Suppression: 100},
		{NetID: "quiet", GivenName: "Quinn", FamilyName: "Okafor", Mail: "office@example.edu", Title: "Engineer", Suppression: 102},
		{NetID: "staff", GivenName: "Sam", FamilyName: "Stranger", Suppression: 100},
		{NetID: "donor", GivenName: "Dan", FamilyName: "Stranger", Suppression: 100},
		{NetID: "hid", GivenName: "Fay", FamilyName: "Secretive", Mail: "fay@example.edu", Suppression: 200},
	}})
}

func TestFindingPeople(t *testing.T) {
	f := start(t, nil)
	colleagues(f)
	ann, bob := f.signedIn("ann"), f.signedIn("bob")
	for _, words := range []string{"nunez, paula", "NÚÑ", "paula.nunez@LAW.example.edu", "pn@example.edu"} {
		ann.get("/people?q="+url.QueryEscape(words)).want(200, "Paula Núñez", "Dean, Law")
	}
	ann.get("/people?q=oneil").want(200, "/people/tam")
	ann.get("/groups?q=stranger").want(200, "2 people match")
	f.api("ann", "GET /people?q=office@example.edu", "").want(200, `"totalResults":2`, "Quinn").lacks("Engineer")
	for _, words := range []string{"secretive", "hid", "fay@example.edu", "hid@example.edu"} {
		ann.get("/people?q="+words).want(200, "No one matches")
	}
	if hidden, absent := ann.get("/people/hid").want(404).body, ann.get("/people/zzz").want(404).body; strings.ReplaceAll(absent, "zzz", "hid") != hidden {
		t.Errorf("a hidden person gives\n%s\nand no one\n%s", hidden, absent)
	}
	ann.get("/people/prof").want(200, "uw_employee").lacks(string(course))
	bob.get("/people/prof").want(200).lacks("uw_employee")
	f.signedIn("cat").get("/people/prof").want(200, string(course))

	crowd(f, 60)
	f.apply(&store.ChangeSet{People: []schema.Person{{NetID: "z", GivenName: "Bo", Suppression: 100}}})
	if found := dataOf[[]struct{ NetID string }](f.api("ann", "GET /people?q=bo", "").want(200, `"totalResults":62`)); len(found) != 50 || found[0].NetID != "z" {
		t.Errorf("want 50, with the whole word first: %v", found)
	}
}

func TestFindingGroupsByDescriptionAndTerm(t *testing.T) {
	f := start(t, nil)
	ann := f.signedIn("ann")
	ann.post("/new", "stem=u_ann&name=a&classification=public&display_name=Seminar&description=Public+Health").want(200)
	ann.get("/groups?q=health+seminar").want(200, "/groups/u_ann_a")
	f.api("bob", "GET /search?q=public+health", "").wantIDs("u_ann_a")
	ann.get("/groups?stem=course").want(200, `q=course_2016win-*">Winter 2016`)
	ann.get("/groups?q=course_2016win-*").want(200, "<h1>Winter 2016", string(course))
}

func TestADepartedAdminIsMarked(t *testing.T) {
	f := start(t, nil)
	ann := f.signedIn("ann")
	ann.post("/new", "stem=u_ann&name=a&classification=public").want(200)
	for _, netid := range []string{"bob", "ferpa"} {
		ann.post("/groups/u_ann_a/access", "action=grant&role=admin&holder="+netid).want(200).lacks("suspended")
	}
	f.apply(&store.ChangeSet{Leave: []schema.NetID{"ferpa"}, LeftOn: time.Now()})
	ann.get("/groups/u_ann_a/access").want(200, "ferpa").lacks("suspended")
	f.apply(&store.ChangeSet{Leave: []schema.NetID{"bob"}, LeftOn: time.Now()})
	ann.get("/groups/u_ann_a/access").want(200, `bob</span> <span class="badge restricted">suspended`)
	f.signedIn("cat").get("/groups/u_ann_a/access").want(200).lacks("suspended")
}

func (f *fixture) administrator(netid schema.NetID) *browser {
	f.apply(&store.ChangeSet{Groups: []store.GroupChange{{ID: schema.Admins, Add: people(netid)}}})
	return f.signedIn(netid)
}

func TestApplicationPages(t *testing.T) {
	f := start(t, nil)
	admin, ann := f.administrator("prof"), f.signedIn("ann")
	keep := func(page *answer) {
		f.secrets["wiki"] = regexp.MustCompile(`id="secret".* value="(.+?)"`).FindStringSubmatch(page.want(200).body)[1]
	}
	const roster = "GET /group/" + string(course) + "/member"
	keep(admin.post("/apps", "name=wiki"))
	admin.get("/apps/wiki").want(200).lacks(f.secrets["wiki"], string(course))
	admin.post("/apps", "name=wiki").want(409)
	f.api("wiki", roster, "").want(401, "may not view")
	admin.post("/apps/wiki", "action=give&group="+string(schema.CourseReaders)).want(200, string(course))
	f.api("wiki", roster, "").want(200)

	for _, path := range []string{"/apps", "/apps/wiki", "/rules", "/rules/new"} {
		ann.get(path).want(403).lacks("Administration")
	}
	for path, form := range map[string]string{"/apps": "name=mine", "/apps/wiki": "action=rotate&sure=on", "/rules/new": "action=count&rule=true"} {
		ann.post(path, form).want(403).lacks("Doe")
	}
	admin.post("/apps/wiki", "action=rotate").want(400)
	f.api("wiki", roster, "").want(200)
	rotated := admin.post("/apps/wiki", "action=rotate&sure=on")
	f.api("wiki", roster, "").want(401)
	keep(rotated)
	f.api("wiki", roster, "").want(200)
	admin.post("/apps/wiki", "action=remove&confirm=wiki").want(200, "Removed wiki")
	admin.get("/apps/wiki").want(404)
}

func TestARuleIsCountedBeforeItIsSaved(t *testing.T) {
	f := start(t, nil)
	admin := f.administrator("prof")
	both, one := url.QueryEscape(`netid in ["ann", "bob"]`), url.QueryEscape(`netid == "cat"`)
	admin.post("/rules/new", "action=count&id=uw_pair&rule=nosuch").want(400, "nosuch").lacks("Save with")
	admin.post("/rules/new", "action=count&id=uw_pair&rule="+both).want(200, "Save with 2 members", "Ann Doe")
	admin.post("/rules/new", "action=save&id=uw_pair&rule="+one+"&counted="+both).want(409, "Save with 1 member")
	admin.get("/groups/uw_pair").want(404)
	admin.post("/rules/new", "action=save&id=uw_pair&rule="+both+"&counted="+both).want(200, "Saved uw_pair", ">2 members")
	admin.post("/groups/uw_pair/rule", "action=count&rule="+one).want(200, "1 would join, and 2 would leave")
	admin.get("/rules").want(200, "2 members")
	admin.post("/groups/uw_pair/rule", "action=save&rule="+one+"&counted="+one).want(200, ">1 member<", "Cat Doe")
	admin.get("/groups/uw_employee/rule").want(404)
}
