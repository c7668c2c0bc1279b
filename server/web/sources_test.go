package web

import (
	"testing"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/store"
)

// startWithUsers gives ann a group that holds bob and cat. bob nests it in one group, and excludes it from another.
func startWithUsers(t *testing.T) *fixture {
	f := start(t, nil)
	create := func(admin, id, members string) {
		f.api(admin, "PUT /group/"+id, blank).want(201)
		f.api(admin, "PUT /group/"+id+"/member/"+members, "").want(200)
	}
	create("ann", "u_ann_lab", "bob,cat")
	create("bob", "u_bob_copy", "u_ann_lab")
	create("bob", "u_bob_bars", "cat,prof")
	_, err := f.operator().EditGroup(t.Context(), "u_bob_bars", directory.Edit{Exclude: []schema.GroupID{"u_ann_lab"}})
	check(t, err)
	f.api("bob", "GET /group/u_bob_copy/effective_member", "").wantIDs("bob cat")
	f.api("bob", "GET /group/u_bob_bars/effective_member", "").wantIDs("prof")
	return f
}

func TestDeletingWithCut(t *testing.T) {
	f := startWithUsers(t)
	for _, query := range []string{"", "?cut=false"} {
		f.api("ann", "DELETE /group/u_ann_lab"+query, "").want(400, "u_bob_copy, u_bob_bars", "?cut=true")
	}
	f.api("ann", "DELETE /group/u_ann_lab?cut=maybe", "").want(400, "cut").lacks("u_bob_copy")
	f.api("bob", "DELETE /group/u_ann_lab?cut=true", "").want(401)
	f.api("bob", "GET /group/u_bob_copy/effective_member", "").wantIDs("bob cat")

	f.api("ann", "DELETE /group/u_ann_lab?cut=true", "").want(200, `"warnings"`, "u_bob_bars excluded u_ann_lab")
	f.api("ann", "GET /group/u_ann_lab", "").want(404)
	f.api("bob", "GET /group/u_bob_copy/effective_member", "").wantIDs("")
	f.api("bob", "GET /group/u_bob_bars/effective_member", "").wantIDs("prof")
}

func TestPagesCutOffAGroupsUsers(t *testing.T) {
	f := startWithUsers(t)
	ann, bob := f.signedIn("ann"), f.signedIn("bob")
	const sources, settings = "/groups/u_ann_lab/sources", "/groups/u_ann_lab/settings"
	ann.get(sources).want(200, "Cut off u_bob_copy", "Cut off u_bob_bars", "as excluded")
	bob.get(sources).want(200).lacks("u_bob_copy", "u_bob_bars")
	bob.post(sources, "action=cut&source=u_bob_bars").want(403)

	ann.post(sources, "action=cut&source=u_bob_copy").want(200, "no longer uses it", "Cut off u_bob_bars").lacks("Cut off u_bob_copy")
	f.api("bob", "GET /group/u_bob_copy/effective_member", "").wantIDs("")

	ann.post(settings, "action=delete&confirm=u_ann_lab").want(400, "u_bob_bars", `name="cut"`)
	ann.post(settings, "action=delete&confirm=u_ann_lab&cut=on").want(200, "u_bob_bars excluded u_ann_lab")
	ann.get("/groups/u_ann_lab").want(404)
	const warning = "excludes u_ann_lab, which was cut off by its admins"
	bob.get("/groups/u_bob_bars").want(200, warning, ">1 member<")
	bob.get("/groups/u_bob_bars/sources").want(200, warning, "cut off; its last members stay out")
	f.signedIn("cat").get("/groups/u_bob_bars").want(200).lacks("u_ann_lab")
	bob.post("/groups/u_bob_bars/sources", "action=drop&relation=excludes&source=u_ann_lab").want(200).lacks(warning)
	f.api("bob", "GET /group/u_bob_bars/effective_member", "").wantIDs("cat prof")
}

func TestPagesMakeALinkFollow(t *testing.T) {
	f := start(t, nil)
	const staff, sources = "uw_2015_060600_staff", "/groups/u_ann_team/sources"
	f.apply(&store.ChangeSet{Groups: []store.GroupChange{
		{ID: "uw_2015", Create: &store.Creation{Kind: schema.FedStem}},
		{ID: "uw_2015_060600", Create: &store.Creation{Kind: schema.FedStem}},
		{ID: staff, Create: &store.Creation{Kind: schema.StaffGroup}, Add: people("prof")},
	}})
	ann := f.signedIn("ann")
	ann.post("/new", "stem=u_ann&name=team&classification=public").want(200)
	const link, stays = "relation=includes&source=" + staff, "turned on 2017-07-01; the link does not follow"
	ann.post(sources, link+"&action=add&follow=on").want(200, "Stop following "+staff, "has no successor yet").lacks(stays)
	ann.post(sources, link+"&follow=off").want(200, "Follow "+staff, stays)

	// The button adds the group again, which must not lift its end.
	const why = "/groups/u_ann_team/why?who=prof"
	ann.post("/groups/u_ann_team", "action=add&until=2099-06-30&members=group:"+staff).want(200)
	ann.get(why).want(200, "through 30 Jun 2099")
	ann.post(sources, link+"&follow=on").want(200, "Stop following "+staff)
	ann.get(why).want(200, "through 30 Jun 2099")

	// The API knows nothing of following, so a client that writes the members back must not end it.
	f.api("ann", "PUT /group/u_ann_team/member/"+staff, "").want(200)
	f.api("ann", "PUT /group/u_ann_team/member", `{"data":[{"type":"group","id":"`+staff+`"},{"type":"uwnetid","id":"bob"}]}`).want(200)
	f.api("ann", "GET /group/u_ann_team/member", "").want(200, staff).wantIDs("bob")
	ann.get(sources).want(200, "Stop following "+staff)

	ann.post(sources, "action=add&relation=requires&source=uw_employee&follow=on").want(400, "can follow")
}
