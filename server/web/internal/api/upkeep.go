package api

import (
	"cmp"
	"net/http"
	"strings"
	"time"

	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

type reviewState struct {
	*directory.ReviewSheet
	Next *directory.Review `json:"next,omitempty"`
}

func (c *call) getReview() (*reply, error) {
	g, err := c.group()
	if err != nil {
		return nil, err
	}
	sheet, err := c.view.ReviewSheet(g.ID)
	return &reply{Meta: about("review", g), Data: reviewState{sheet, g.Review}}, err
}

func (c *call) putReviewTerms() (*reply, error) {
	g, errGroup := c.group()
	every, errEvery := c.length("every")
	deadline, errDeadline := c.length("deadline")
	if err := cmp.Or(errGroup, errEvery, errDeadline); err != nil {
		return nil, err
	}
	if every == nil && deadline == nil {
		return nil, refusal.New(http.StatusBadRequest, "give every, deadline or both")
	}
	receipt, err := c.view.EditGroup(c.Context(), g.ID, directory.Edit{ReviewEvery: every, ReviewDeadline: deadline})
	return done(about("review", g), receipt, nil), err
}

// length reads a parameter such as 30d; nil if it is absent.
func (c *call) length(name string) (*time.Duration, error) {
	if !c.URL.Query().Has(name) {
		return nil, nil
	}
	length, err := span.Parse(c.param(name))
	if err != nil {
		return nil, refusal.New(http.StatusBadRequest, "%s: %v", name, err)
	}
	return &length, nil
}

func (c *call) confirm() (*reply, error) {
	g, err := c.group()
	if err != nil {
		return nil, err
	}
	asked, err := readData[struct {
		Mark   string
		Remove []string
	}](c)
	if err != nil {
		return nil, err
	}
	remove := make([]schema.Member, len(asked.Remove))
	for i, name := range asked.Remove {
		if remove[i], err = c.site.ParseMember(name); err != nil {
			return nil, refusal.BadInput(err)
		}
	}
	receipt, err := c.view.Confirm(c.Context(), g.ID, asked.Mark, remove)
	return done(about("review", g), receipt, nil), err
}

func (c *call) listOverdue() (*reply, error) {
	groups, err := c.view.OverdueGroups(strings.ToLower(c.param("prefix")))
	return &reply{Meta: meta{ResourceType: "overdue"}, Data: groups}, err
}

func (c *call) attention() (*reply, error) {
	items, err := c.view.Attention()
	return &reply{Meta: meta{ResourceType: "attention"}, Data: items}, err
}

// offboard only shows what would change, unless it is a POST.
func (c *call) offboard() (_ *reply, err error) {
	o := directory.Offboarding{DryRun: c.Method != http.MethodPost}
	if o.Person, err = schema.ParseNetID(c.unscoped(c.PathValue("netid"))); err != nil {
		return nil, refusal.BadInput(err)
	}
	if o.Stem, err = c.groupParam("stem"); err != nil {
		return nil, err
	}
	if c.URL.Query().Has("to") {
		o.Heir = new(schema.Member)
		if *o.Heir, err = c.member(c.entityNamed(c.param("to"))); err != nil {
			return nil, refusal.BadInput(err)
		}
	}
	offboarded, err := c.view.Offboard(c.Context(), o)
	return &reply{Meta: meta{ResourceType: "offboarding", Warnings: offboarded.Warnings}, Data: offboarded}, err
}
