package pages

import (
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/groupsd/groupsd/internal/namelist"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

// previewRows bounds the entries of one outcome that a preview shows.
const previewRows = 1000

var errUnseen = errors.New("the plan has not been previewed")

// givenList reads what was pasted or uploaded. A file becomes the form's text, to be sent again with it.
func (v *visit) givenList() (*namelist.Table, error) {
	file, _, err := v.FormFile("file")
	if err != nil { // there is none
		return namelist.Read(strings.NewReader(v.field("members")))
	}
	defer file.Close()
	if strings.TrimSpace(v.field("members")) != "" {
		return nil, errors.New("give either pasted text or a file, not both")
	}
	list, err := namelist.Read(file)
	if err == nil {
		v.PostForm.Set("members", list.Text())
	}
	return list, err
}

func (v *visit) listChange() (c directory.ListChange, err error) {
	c = directory.ListChange{Action: directory.ListAction(v.field("action")), Column: v.field("column")}
	if c.List, err = v.givenList(); err != nil {
		return c, refusal.BadInput(err)
	}
	c.From, c.Until, c.Grace, err = v.times()
	return c, err
}

// submitList applies a list whose preview the caller has confirmed, and otherwise shows that.
func (v *visit) submitList() error {
	g, err := v.group()
	if err != nil {
		return err
	}
	if v.field("seen") == "" {
		return v.previewList(g)
	}
	return v.applyList(g, func(plan *directory.ListPlan) bool { return plan.Digest == v.field("seen") })
}

func (v *visit) applyList(g *group, seen func(*directory.ListPlan) bool) error {
	c, err := v.listChange()
	if err != nil {
		return err
	}
	plan, receipt, err := v.view.ApplyList(v.Context(), g.ID, c, func(plan *directory.ListPlan) error {
		if !seen(plan) {
			return errUnseen
		}
		return nil
	})
	if errors.Is(err, errUnseen) {
		if v.field("seen") != "" {
			v.problem = refusal.New(http.StatusConflict, "the list or the group has changed since the preview, so nothing was done; check it again")
		}
		return v.previewList(g)
	}
	if err != nil {
		return err
	}
	message := summary(plan)
	if message == "" {
		return refusal.New(http.StatusBadRequest, "Nothing was changed. %s", strings.Join(plan.Passed(), " "))
	}
	receipt.Warnings = append(receipt.Warnings, plan.Passed()...)
	if v.URL.Path == groupPath(g.ID) {
		return v.done(v.URL.RequestURI(), message, receipt)
	}
	return v.done(groupPath(g.ID), message, receipt)
}

// summary is empty if no entry came to anything.
func summary(plan *directory.ListPlan) string {
	var parts []string
	if added := plan.With(directory.EntryAdded); len(added) > 0 {
		parts = append(parts, "Added "+count(len(added), "member")+".")
	}
	if removed := plan.With(directory.EntryRemoved); len(removed) == 1 {
		parts = append(parts, removed[0].Member.String()+" is no longer a direct member.")
	} else if len(removed) > 1 {
		parts = append(parts, "Removed "+count(len(removed), "member")+".")
	}
	if renewed := len(plan.With(directory.EntryRenewed)); renewed > 0 {
		parts = append(parts, fmt.Sprintf("Already here, and given the new dates: %d.", renewed))
	}
	if kept := len(plan.With(directory.EntryKept)); kept > 0 {
		parts = append(parts, fmt.Sprintf("Already here: %d.", kept))
	}
	return strings.Join(parts, " ")
}

// part is the entries of a preview that have one outcome.
type part struct {
	Outcome directory.ListOutcome
	Heading string
	Entries []directory.ListEntry
	Total   int
}

type choice struct{ Value, Label string }

func (v *visit) previewList(g *group) error {
	c, err := v.listChange()
	if err != nil {
		return err
	}
	plan, receipt, err := v.view.PreviewList(g.ID, c)
	if plan == nil {
		return err
	}
	if err != nil { // the list was read, and can be put right on this page
		v.problem = refusal.Of(v.Request, err)
	}
	data := struct {
		*group
		Plan     *directory.ListPlan
		Change   directory.ListChange
		Possible bool
		Cautions []string
		Parts    []part
		Columns  []choice
	}{group: g, Plan: plan, Change: c, Possible: err == nil && plan.Changes(), Cautions: receipt.Warnings[:min(len(receipt.Warnings), pageSize)]}
	for _, p := range []part{
		{Outcome: directory.EntryNotFound, Heading: "Not found"}, {Outcome: directory.EntryBarred, Heading: "Cannot be added"},
		{Outcome: directory.EntryAbsent, Heading: "Not direct members"}, {Outcome: directory.EntryRemoved, Heading: "Will be removed"},
		{Outcome: directory.EntryAdded, Heading: "Will be added"}, {Outcome: directory.EntryRenewed, Heading: "Will get the new dates"},
		{Outcome: directory.EntryKept, Heading: "Already here"},
	} {
		if all := plan.With(p.Outcome); len(all) > 0 {
			p.Entries, p.Total = all[:min(len(all), previewRows)], len(all)
			data.Parts = append(data.Parts, p)
		}
	}
	for i, label := range plan.Columns {
		data.Columns = append(data.Columns, choice{strconv.Itoa(i + 1), fmt.Sprintf("%d: %.40s", i+1, label)})
	}
	if data.Columns != nil {
		data.Columns = append(data.Columns, choice{namelist.EveryCell, "Every cell"})
	}
	v.render("list", g.title("Preview"), data)
	return nil
}

// backToMembers answers for a preview that is opened as an address.
func (v *visit) backToMembers() error {
	g, err := v.group()
	if err != nil {
		return err
	}
	return v.redirect(groupPath(g.ID))
}
