package pages

import (
	"cmp"
	"net/http"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/schema/rule"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

func (v *visit) rulesPage() error {
	if err := v.view.MayAdminister(); err != nil {
		return err
	}
	list, err := v.list(directory.GroupQuery{Rules: true, After: schema.GroupID(v.param("after"))}, pageSize)
	if err != nil {
		return err
	}
	type row struct {
		*directory.GroupInfo
		Members int
	}
	rows := make([]row, len(list.Hits))
	for i, hit := range list.Hits {
		if rows[i].GroupInfo, err = v.view.Group(hit.ID); err != nil {
			return err
		}
		if rows[i].Members, err = v.view.CountMembers(hit.ID, directory.Effective); err != nil {
			return err
		}
	}
	v.render("rules", "Rule groups", struct {
		Rows []row
		Next schema.GroupID
	}{rows, list.Next})
	return nil
}

// ruleGroup returns the group that the form changes, which is blank for a new one.
func (v *visit) ruleGroup() (*directory.GroupInfo, error) {
	if err := v.view.MayAdminister(); err != nil || v.PathValue("group") == "" {
		return &directory.GroupInfo{}, err
	}
	g, err := v.group()
	if err != nil {
		return nil, err
	}
	if g.Kind != schema.RuleGroup {
		return nil, refusal.New(http.StatusNotFound, "%s is not a rule group", g.ID)
	}
	return g.GroupInfo, nil
}

func (v *visit) rulePage() error { return v.showRule(nil) }

func (v *visit) showRule(trial *directory.RuleTrial) error {
	g, err := v.ruleGroup()
	if err != nil {
		return err
	}
	v.render("rule", cmp.Or(string(g.ID), "New rule group"), struct {
		*directory.GroupInfo
		Trial   *directory.RuleTrial
		Columns []string
	}{g, trial, rule.Columns()})
	return nil
}

// saveRule saves only a rule whose count the caller has been shown.
func (v *visit) saveRule() error {
	g, err := v.ruleGroup()
	if err != nil {
		return err
	}
	text := v.lines("rule")
	if v.field("action") != "save" || text == "" || text != v.lines("counted") {
		trial, err := v.view.TryRule(g.ID, text)
		if err != nil {
			return err
		}
		if v.field("action") == "save" {
			v.problem = refusal.New(http.StatusConflict, "the rule has changed since it was counted, so nothing was saved; check the new count")
		}
		return v.showRule(trial)
	}
	id, e := g.ID, directory.Edit{Rule: text, DisplayName: new(v.field("display_name")), Description: new(v.lines("description"))}
	var receipt directory.Receipt
	if id != "" {
		receipt, err = v.view.EditGroup(v.Context(), id, e)
	} else if id, err = v.site.ParseGroup(v.field("id")); err != nil {
		return refusal.BadInput(err)
	} else {
		receipt, err = v.view.CreateGroup(v.Context(), id, directory.UnderStem, e)
	}
	if err != nil {
		return err
	}
	return v.done(groupPath(id), "Saved "+string(id)+".", receipt)
}

// lines reads a field of several lines.
func (v *visit) lines(name string) string {
	return strings.TrimSpace(strings.ReplaceAll(v.field(name), "\r\n", "\n"))
}
