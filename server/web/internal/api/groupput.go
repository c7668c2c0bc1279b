package api

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

// putGroup creates a group or, with If-Match, replaces its definition.
func (c *call) putGroup() (*reply, error) {
	id, err := c.groupID()
	if err != nil {
		return nil, err
	}
	want, err := readData[definition](c)
	if err == nil {
		err = c.checkDefinition(id, &want)
	}
	if err != nil {
		return nil, err
	}
	put, status, contact := c.create, http.StatusCreated, ""
	if g, err := c.view.Group(id); err == nil {
		put, status, contact = c.update, http.StatusOK, g.Contact
	}
	receipt, err := put(id, &want)
	// Clients send any text as the contact, so one that cannot be kept does not stop the rest.
	if refused := err; err != nil && want.Contact != contact && refusal.Of(c.Request, err).Status == http.StatusBadRequest {
		want.Contact = contact
		receipt, err = put(id, &want)
		receipt.Warnings = append(receipt.Warnings, "the contact is not kept: "+refused.Error())
	}
	if err != nil {
		return nil, err
	}
	c.refresh()
	g, err := c.view.Group(id)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(want.Affiliates, func(a affiliate) bool { return a.Status != affiliateOf(g, a.Name).Status }) {
		receipt.Warnings = append(receipt.Warnings, "affiliates are not changed with the group; use its affiliate route")
	}
	answer := c.groupReply(g)
	answer.status, answer.Meta.Warnings = status, receipt.Warnings
	return answer, nil
}

func (c *call) checkDefinition(id schema.GroupID, want *definition) error {
	if named, _ := c.site.ParseGroup(want.ID); want.ID != "" && named != id {
		return refusal.New(http.StatusBadRequest, "the body's id %.140q is not %s; groupMove renames a group", want.ID, id)
	}
	if !slices.Contains([]factor{"", "0", "1"}, want.AuthnFactor) {
		return refusal.New(http.StatusBadRequest, "authnfactor must be 0 or 1: a second factor cannot be required for one group")
	}
	if want.RegID == "" {
		return nil
	}
	regid, ok := parseRegID(want.RegID)
	if !ok {
		return refusal.New(http.StatusBadRequest, "%.40q is not a regid, which has 32 hexadecimal digits", want.RegID)
	}
	if holder, err := c.view.GroupWithUUID(regid); err == nil && holder != id {
		return refusal.New(http.StatusPreconditionFailed, "that regid belongs to %s", holder)
	}
	return nil
}

func (c *call) create(id schema.GroupID, want *definition) (directory.Receipt, error) {
	if match := c.Header.Get("If-Match"); match != "" && match != "*" {
		return directory.Receipt{}, refusal.New(http.StatusPreconditionFailed, "%s no longer exists", id)
	}
	// A new group's members view it, unless readers are named.
	fresh := &directory.GroupInfo{GroupSummary: directory.GroupSummary{ID: id}}
	if len(want.Readers) > 0 {
		fresh.Roles = []directory.Assignment{{Role: schema.Viewer, Member: id.Member()}}
	}
	e, err := c.difference(fresh, want)
	if err != nil {
		return directory.Receipt{}, err
	}
	receipt, err := c.view.CreateGroup(c.Context(), id, directory.UnderStem, e)
	if refusal.Is(err, directory.NoSuchObject) { // its stem
		err = refusal.BadInput(err)
	}
	return receipt, err
}

func (c *call) update(id schema.GroupID, want *definition) (directory.Receipt, error) {
	return c.view.ReviseGroup(c.Context(), id, func(v *directory.View) (none directory.Edit, err error) {
		if err := v.MayChangeSettings(id); err != nil {
			return none, err
		}
		if c.Header.Get("If-Match") == "" {
			return none, refusal.New(http.StatusPreconditionFailed, "%s already exists; to replace it, send If-Match with its ETag or *", id)
		}
		g, err := v.Group(id)
		if err == nil {
			err = c.checkMatch(digest(definitionOf(g)))
		}
		if err != nil {
			return none, err
		}
		return c.difference(g, want)
	})
}

// difference returns the edit that gives g the wanted definition. It asks only
// for what differs, so that a fed group can be sent back as it was read.
func (c *call) difference(g *directory.GroupInfo, want *definition) (e directory.Edit, err error) {
	have := definitionOf(g)
	if want.DisplayName != have.DisplayName {
		e.DisplayName = &want.DisplayName
	}
	if want.Description != have.Description {
		e.Description = &want.Description
	}
	if want.Contact != have.Contact {
		e.Contact = &want.Contact
	}
	if want.TakesRequests != nil && *want.TakesRequests != g.TakesRequests {
		e.Requests = want.TakesRequests
	}
	// One that is left out stays, since the default would be the laxest.
	if letter := cmp.Or(want.Classification, have.Classification); letter != have.Classification {
		level := slices.Index(classificationLetters[:], letter)
		if letter == "p" {
			level = int(schema.Public)
		}
		if level < 0 {
			return e, refusal.New(http.StatusBadRequest, "%.20q is not a classification: use u, r or c", letter)
		}
		e.Classification = new(schema.Classification(level))
	}
	if err := c.differInDependency(g, have.DependsOn, want, &e); err != nil {
		return e, refusal.BadInput(err)
	}
	if err := c.differInRoles(g, want, &e); err != nil {
		return e, refusal.BadInput(err)
	}
	return e, nil
}

// differInDependency takes whichever spelling was changed, since a client may send back both.
func (c *call) differInDependency(g *directory.GroupInfo, have string, want *definition, e *directory.Edit) error {
	wanted := cmp.Or(want.DependsOn, want.DependsOnLower)
	if wanted == have && want.DependsOnLower != "" {
		wanted = want.DependsOnLower
	}
	if wanted == have {
		return nil
	}
	if have != "" {
		e.Unrequire = []schema.GroupID{g.Require[0].ID}
	}
	if wanted == "" {
		return nil
	}
	id, err := c.site.ParseGroup(wanted)
	e.Require = []schema.GroupID{id}
	return err
}

func (c *call) differInRoles(g *directory.GroupInfo, want *definition, e *directory.Edit) error {
	unwanted := map[directory.Assignment]bool{}
	for _, a := range g.Roles {
		unwanted[a] = true
	}
	for _, role := range schema.Roles() {
		holders, err := c.holders(g.ID, *want.roles()[role])
		if err != nil {
			return err
		}
		for _, m := range holders {
			a := directory.Assignment{Role: role, Member: m}
			if _, known := unwanted[a]; !known {
				e.Grant = append(e.Grant, a)
			}
			unwanted[a] = false
		}
	}
	e.Revoke = slices.DeleteFunc(slices.Clone(g.Roles), func(a directory.Assignment) bool { return !unwanted[a] })
	return nil
}
