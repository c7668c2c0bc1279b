package web

import (
	"testing"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

func TestRequestsByAPI(t *testing.T) {
	f := start(t, nil)
	const lab, anyTag = "/group/u_ann_lab", "*"
	define := func(fields string) *answer {
		return f.api("ann", "PUT "+lab, `{"data": {"admins": [{"type": "uwnetid", "id": "ann"}], `+fields+`}}`, "If-Match", anyTag)
	}
	define(`"contact": "prof", "takesRequests": true`).want(201, `"contact":"prof"`, `"takesRequests":true`)
	define(`"contact": "the front desk", "displayName": "Lab"`).want(200, `"contact":"prof"`, `"displayName":"Lab"`, `"takesRequests":true`, "the contact is not kept")
	define(`"contact": "bob", "classification": "x"`).want(400, "not a classification")

	for _, asker := range []string{"bob", "cat"} {
		f.api(asker, "POST /request", `{"data": {"join": "u_ann_lab", "reason": "new here"}}`).want(201)
	}
	f.api("bob", "POST /request", `{"data": {"join": "u_ann_lab"}}`).want(409)
	f.api("bob", "POST /request", `{"data": {}}`).want(400)
	f.api("cat", "DELETE /request/u_ann_lab", "").want(200)
	f.api("ann", "GET /request?what=u_ann_lab", "").want(200, `"asker":"bob"`, "new here", `"totalResults":1`)
	f.api("ann", "GET /request?mine=true", "").want(200, `"totalResults":0`)
	const approval = `{"data": {"verdict": "approved", "note": "welcome", "until": "2200-01-01T00:00:00Z"}}`
	f.api("cat", "PUT /request/u_ann_lab/bob", approval).want(404)
	f.api("ann", "PUT /request/u_ann_lab/bob", `{"data": {"verdict": "open"}}`).want(400)
	f.api("ann", "PUT /request/u_ann_lab/bob", approval).want(200)
	f.api("ann", "GET "+lab+"/member", "").want(200, `"until":7258118400000`).wantIDs("bob")
	f.api("ann", "GET /request?all=true", "").want(200, `"by":"ann","via":"app:portal.example.edu"`)

	const wiki = "wiki.example.edu"
	f.app(wiki)
	f.apply(&store.ChangeSet{Groups: []store.GroupChange{{ID: schema.CourseCustodians, Add: people("prof")}}})
	f.api(wiki, "GET /group/"+string(course)+"/member", "").want(401)
	f.api(wiki, "POST /request", `{"data": {"rosters": "course", "app": "`+wiki+`", "reason": "class wikis"}}`).want(201, `"id":"rosters:course:`+wiki)
	f.api("prof", "PUT /request/rosters:course:"+wiki+"/app:"+wiki, approval).want(200)
	f.api(wiki, "GET /group/"+string(course)+"/member", "").wantIDs("cat prof")
}
