package pages

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

// group is what the head of each of a group's pages shows.
type group struct {
	*directory.GroupInfo
	Under int // groups directly under it
}

func groupPath(id schema.GroupID) string { return "/groups/" + string(id) }

func (g *group) title(tab string) string {
	return tab + " · " + cmp.Or(g.DisplayName, string(g.ID))
}

func (v *visit) group() (*group, error) {
	id, err := v.site.ParseGroup(v.PathValue("group"))
	if err != nil {
		return nil, refusal.BadInput(err)
	}
	info, err := v.view.Group(id)
	if err != nil {
		return nil, err
	}
	g := &group{GroupInfo: info}
	_, g.Under, err = v.view.FindGroups(directory.GroupQuery{Stem: id, OneLevel: true, Limit: 1})
	return g, err
}

// edit changes a group, and goes back to the page of the form.
func (v *visit) edit(g *group, e directory.Edit, message string) error {
	receipt, err := v.view.EditGroup(v.Context(), g.ID, e)
	if err != nil {
		return err
	}
	if len(receipt.Absent) > 0 {
		return refusal.New(http.StatusBadRequest, "Nothing was changed: %s is not a direct member.", receipt.Absent[0])
	}
	return v.done(v.URL.RequestURI(), message, receipt)
}

// typedMember reads a name as a person would type it.
func (v *visit) typedMember(text string) (schema.Member, error) {
	m, err := v.view.Recognise(strings.TrimSuffix(strings.ToLower(strings.TrimSpace(text)), v.site.Scope()))
	if err != nil {
		return m, refusal.BadInput(err)
	}
	return m, nil
}

func (v *visit) whyPage() error {
	g, err := v.group()
	if err != nil {
		return err
	}
	var explanation *directory.Explanation
	if who := v.param("who"); who != "" {
		m, err := v.typedMember(who)
		if err == nil {
			explanation, err = v.view.Why(g.ID, m)
		}
		if err != nil {
			v.problem = refusal.Of(v.Request, err)
		}
	}
	v.render("why", g.title("Why"), struct {
		*group
		Why *directory.Explanation
	}{g, explanation})
	return nil
}

func (v *visit) sourcesPage() error {
	g, err := v.group()
	if err != nil {
		return err
	}
	makeup, err := v.view.Makeup(g.ID)
	if err != nil {
		return err
	}
	v.render("sources", g.title("Sources"), struct {
		*group
		Makeup *directory.Makeup
	}{g, makeup})
	return nil
}

func (v *visit) changeSources() error {
	g, err := v.group()
	if err != nil {
		return err
	}
	id, err := v.site.ParseGroup(v.field("source"))
	if err != nil {
		return refusal.BadInput(err)
	}
	if v.field("action") == "cut" {
		receipt, err := v.view.CutGroup(v.Context(), g.ID, id)
		if err != nil {
			return err
		}
		return v.done(v.URL.RequestURI(), string(id)+" no longer uses it.", receipt)
	}
	var e directory.Edit
	add, drop := []schema.GroupID{id}, []schema.GroupID(nil)
	message := "It now " + v.field("relation") + " " + string(id) + "."
	if v.field("action") == "drop" {
		add, drop, message = drop, add, "It no longer "+v.field("relation")+" "+string(id)+"."
	} else if follow := v.field("follow"); follow != "" {
		e.Follow = new(follow != "off")
		message = "The link to " + string(id) + " stays when its period turns."
		if *e.Follow {
			message = "It " + v.field("relation") + " " + string(id) + ", and will follow to its successor."
		}
	}
	switch relation := directory.Relation(v.field("relation")); {
	case relation != directory.Includes && v.field("until")+v.field("grace") != "":
		return refusal.New(http.StatusBadRequest, "only a group that is included can have a last day or a grace")
	case relation == directory.Requires:
		e.Require, e.Unrequire = add, drop
	case relation == directory.Excludes:
		e.Exclude, e.Unexclude = add, drop
	case relation != directory.Includes:
		return unknownAction()
	case drop != nil:
		e.Remove = []schema.Member{id.Member()}
	default:
		e.Add = []schema.Member{id.Member()}
		if err := v.timeNesting(g, id, &e); err != nil {
			return err
		}
		if v.field("action") == "time" {
			message = "Saved."
		}
	}
	return v.edit(g, e, message)
}

// timeNesting reads the last day and the grace of a nesting. What the form left as it was keeps its exact value.
func (v *visit) timeNesting(g *group, id schema.GroupID, e *directory.Edit) (err error) {
	_, e.Until, e.Grace, err = v.times()
	at := slices.IndexFunc(g.Nested, func(s directory.Source) bool { return s.ID == id })
	if at < 0 {
		return err
	}
	was := g.Nested[at]
	if e.Follow != nil && e.Until.IsZero() || v.field("until") == lastDay(was.Until, v.Location) {
		e.Until = was.Until
	}
	if grace, errNone := span.Parse(was.Grace); errNone == nil && e.Grace != nil && graceDays(*e.Grace) == graceDays(grace) {
		e.Grace = nil
	}
	return err
}
