package pages

import (
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

// memberQuery falls back on the direct members for a manager who may not view the rest.
func (v *visit) memberQuery(g *group) directory.MemberQuery {
	return directory.MemberQuery{Depth: directory.Depth(v.param("show") == "direct" || g.Rights.Update && !g.Rights.View), Words: v.param("q")}
}

type starting struct {
	directory.Start
	Name string
}

// nameOf is empty unless m is a person whose name the caller sees.
func (v *visit) nameOf(m schema.Member) string {
	if card, err := v.view.Person(schema.NetID(m.Name)); err == nil && m.Kind == schema.PersonMember {
		return card.Name
	}
	return ""
}

func (v *visit) membersPage() error {
	g, err := v.group()
	if err != nil {
		return err
	}
	q := v.memberQuery(g)
	q.After, q.Limit = v.param("after"), pageSize
	data := struct {
		*group
		Page      *directory.MemberPage
		Direct    directory.Depth
		Closed    string // why there is no Page
		Makeup    *directory.Makeup
		Viewers   []schema.Member
		Starting  []starting
		In, NotIn bool // both are false if the caller may not know
	}{group: g, Direct: q.Depth}
	if data.Page, err = v.view.ListMembers(g.ID, q); refusal.Is(err, directory.InsufficientAccess) {
		data.Closed = err.Error()
	} else if err != nil {
		return err
	}
	if data.Makeup, err = v.view.Makeup(g.ID); err != nil {
		return err
	}
	for _, a := range g.Roles {
		if slices.Contains([]schema.Role{schema.Admin, schema.Updater, schema.Viewer}, a.Role) && !slices.Contains(data.Viewers, a.Member) {
			data.Viewers = append(data.Viewers, a.Member)
		}
	}
	for _, start := range g.Starts {
		data.Starting = append(data.Starting, starting{start, v.nameOf(start.Member)})
	}
	me, _ := v.view.Self()
	if in, err := v.view.HasMember(g.ID, me); err == nil {
		data.In, data.NotIn = in, !in
	}
	v.render("members", g.title("Members"), data)
	return nil
}

func (v *visit) changeMembers() error {
	g, err := v.group()
	if err != nil {
		return err
	}
	me, _ := v.view.Self()
	switch v.field("action") {
	case "join":
		return v.edit(g, directory.Edit{Add: []schema.Member{me}}, "You have joined.")
	case "leave":
		return v.edit(g, directory.Edit{Remove: []schema.Member{me}}, "You have left.")
	case "add", "remove":
		// Only a table needs a preview: its column is a guess.
		return v.applyList(g, func(plan *directory.ListPlan) bool { return len(plan.Columns) == 0 })
	}
	return unknownAction()
}
