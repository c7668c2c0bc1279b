package api

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

// undo reverses a change in every group that the caller manages, or in the one that ?group names.
func (c *call) undo() (*reply, error) {
	change, err := strconv.ParseUint(c.PathValue("change"), 10, 64)
	if err != nil || change == 0 {
		return nil, refusal.New(http.StatusBadRequest, "%.40q is not a change's number", c.PathValue("change"))
	}
	id, err := c.groupParam("group")
	if err != nil {
		return nil, err
	}
	receipt, err := c.view.Undo(c.Context(), id, change)
	return done(meta{ResourceType: "undo"}, receipt, nil), err
}

// groupParam reads a parameter that names a group; "" if it is absent. An empty one
// is refused, since it would otherwise widen the request to every group.
func (c *call) groupParam(name string) (schema.GroupID, error) {
	if !c.URL.Query().Has(name) {
		return "", nil
	}
	id, err := c.site.ParseGroup(c.param(name))
	if err != nil {
		return "", refusal.New(http.StatusBadRequest, "%s: %v", name, err)
	}
	return id, nil
}

func (c *call) listDeleted() (*reply, error) {
	groups, err := c.view.ListDeleted(strings.ToLower(c.param("prefix")))
	return &reply{Meta: meta{ResourceType: "deleted"}, Data: groups}, err
}

func (c *call) deletedGroup() (schema.GroupID, uint64, error) {
	id, err := c.site.ParseGroup(c.PathValue("group"))
	if err != nil {
		return "", 0, refusal.BadInput(err)
	}
	change, err := c.number("change")
	return id, uint64(change), err
}

func (c *call) deletedHistory() (*reply, error) {
	id, change, err := c.deletedGroup()
	if err != nil {
		return nil, err
	}
	events, err := c.view.DeletedHistory(id, change)
	items := []historyItem{}
	for _, e := range slices.Backward(events) {
		items = append(items, historyItemOf(e))
	}
	return &reply{Meta: meta{ResourceType: "history", ID: string(id)}, Data: items}, err
}

func (c *call) undelete() (*reply, error) {
	id, change, errGroup := c.deletedGroup()
	newID, errNew := c.groupParam("newid")
	drop, errDrop := c.choice("dropconditions", "true", "false")
	if err := errors.Join(errGroup, errNew, errDrop); err != nil {
		return nil, err
	}
	receipt, err := c.view.Undelete(c.Context(), id, directory.Undeletion{Change: change, NewID: newID, DropConditions: drop == "true"})
	return done(meta{ResourceType: "group", ID: string(cmp.Or(newID, id))}, receipt, nil), err
}
