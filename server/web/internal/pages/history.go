package pages

import (
	"slices"
	"strconv"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

func (v *visit) historyPage() error {
	g, err := v.group()
	if err != nil {
		return err
	}
	events, err := v.view.History(g.ID)
	if err != nil {
		return err
	}
	return v.showHistory(g, "history", events)
}

func (v *visit) showHistory(g *group, page string, events []directory.Event) error {
	if words := schema.Fold(v.param("q")); words != "" {
		events = slices.DeleteFunc(events, func(e directory.Event) bool {
			return !strings.Contains(schema.Fold(e.Author+" "+e.Action+" "+e.Object), words)
		})
	}
	slices.Reverse(events)
	v.render(page, g.title("History"), struct {
		*group
		Page excerpt[directory.Event]
	}{g, excerptOf(v, events)})
	return nil
}

func (v *visit) undo() error {
	g, err := v.group()
	if err != nil {
		return err
	}
	change, err := changeNumber(v.field("undo"))
	if err != nil {
		return err
	}
	receipt, err := v.view.Undo(v.Context(), g.ID, change)
	if err != nil {
		return err
	}
	to := groupPath(g.ID) + "/history"
	v.view = v.directory.View(v.session.Caller)
	if id, err := v.view.GroupWithUUID(g.UUID); err != nil {
		return v.done("/deleted", "Deleted "+string(g.ID)+". It can be brought back for 30 days.", receipt)
	} else if id != g.ID {
		to = groupPath(id) + "/history"
	}
	return v.done(to, "Undone.", receipt)
}

func changeNumber(text string) (uint64, error) {
	change, err := strconv.ParseUint(text, 10, 64)
	if err != nil || change == 0 {
		return 0, unknownAction()
	}
	return change, nil
}

func (v *visit) deletedPage() error {
	groups, err := v.view.ListDeleted("")
	if err != nil {
		return err
	}
	slices.SortStableFunc(groups, func(a, b directory.DeletedGroup) int { return b.Deleted.Compare(a.Deleted) })
	v.render("deleted", "Deleted groups", struct {
		Page excerpt[directory.DeletedGroup]
	}{excerptOf(v, groups)})
	return nil
}

func (v *visit) deletedGroup() (id schema.GroupID, change uint64, err error) {
	if id, err = v.site.ParseGroup(v.PathValue("group")); err != nil {
		return "", 0, refusal.BadInput(err)
	}
	change, err = changeNumber(v.PathValue("change"))
	return id, change, err
}

func (v *visit) undeletePage() error {
	id, change, err := v.deletedGroup()
	if err != nil {
		return err
	}
	events, err := v.view.DeletedHistory(id, change)
	if err != nil {
		return err
	}
	return v.showHistory(&group{GroupInfo: &directory.GroupInfo{GroupSummary: directory.GroupSummary{ID: id}}}, "undelete", events)
}

func (v *visit) undelete() error {
	id, change, err := v.deletedGroup()
	if err != nil {
		return err
	}
	u := directory.Undeletion{Change: change, DropConditions: v.field("drop_conditions") != ""}
	if u.NewID, err = v.site.ParseGroup(v.field("new_id")); err != nil {
		return refusal.BadInput(err)
	}
	receipt, err := v.view.Undelete(v.Context(), id, u)
	if err != nil {
		return err
	}
	return v.done(groupPath(u.NewID), "Brought back "+string(u.NewID)+".", receipt)
}
