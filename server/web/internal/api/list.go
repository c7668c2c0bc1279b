package api

import (
	"cmp"
	"net/http"
	"time"

	"github.com/groupsd/groupsd/internal/namelist"
	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

func (c *call) listChange() (change directory.ListChange, err error) {
	change = directory.ListChange{Action: directory.ListAction(c.param("action")), Column: c.param("column")}
	for name, field := range map[string]*time.Time{"from": &change.From, "until": &change.Until} {
		at, err := c.number(name)
		if err != nil {
			return change, err
		}
		if at > 0 {
			*field = time.UnixMilli(at)
		}
	}
	if text := c.param("grace"); text != "" {
		change.Grace = new(time.Duration)
		if *change.Grace, err = span.Parse(text); err != nil {
			return change, refusal.New(http.StatusBadRequest, "grace: %v", err)
		}
	}
	if change.List, err = namelist.Read(c.Body); err != nil {
		return change, refusal.BadInput(err)
	}
	return change, nil
}

// postList previews a list or, given the digest of a preview, applies it.
func (c *call) postList() (*reply, error) {
	g, errGroup := c.group()
	change, errChange := c.listChange()
	if err := cmp.Or(errGroup, errChange); err != nil {
		return nil, err
	}
	answer := &reply{Meta: about("list", g)}
	var receipt directory.Receipt
	var err error
	if seen := c.param("confirm"); seen == "" {
		answer.Data, receipt, err = c.view.PreviewList(g.ID, change)
	} else {
		answer.Data, receipt, err = c.view.ApplyList(c.Context(), g.ID, change, func(plan *directory.ListPlan) error {
			if plan.Digest != seen {
				return refusal.New(http.StatusPreconditionFailed, "the list or the group has changed since that preview; ask for a new one")
			}
			return nil
		})
	}
	answer.Meta.Warnings = receipt.Warnings
	return answer, err
}
