package edit

import (
	"net/mail"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/store"
)

func (d *draft) planReception(g *store.Group, e *Edit, c *store.GroupChange) (err error) {
	r := g.Reception
	if e.Requests != nil {
		if r.TakesRequests = *e.Requests; r.TakesRequests && !policy.IsSelfService(g) {
			return refusal.New(refusal.Unwilling, "%s cannot take requests, since no one adds its members by hand", g.ID)
		}
	}
	if e.Contact != nil {
		r.Contact, err = d.readContact(*e.Contact)
	}
	if r != g.Reception {
		c.Reception, c.SetReception = r, true
	}
	return err
}

const maxAddress = 254 // RFC 5321, 4.5.3.1.3

// readContact takes a NetID, a mail address or "".
func (v Editor) readContact(text string) (store.Contact, error) {
	if text = strings.TrimSpace(text); text == "" {
		return store.Contact{}, nil
	}
	if parsed, err := mail.ParseAddress(text); err == nil && parsed.Address == text && len(text) <= maxAddress {
		return store.Contact{Address: text}, nil
	}
	id, err := schema.ParseNetID(text)
	if err != nil {
		return store.Contact{}, refusal.New(refusal.InvalidSyntax, "a contact is a NetID or a mail address, and %.60q is neither", text)
	}
	if err := v.NeedNamed(id.Member()); err != nil {
		return store.Contact{}, err
	}
	return store.Contact{Person: v.Snap.Person(id).Num}, nil
}

// contactAgain returns what sets a past contact, or sets none if that person has gone.
func (d *draft) contactAgain(was store.Contact, of schema.GroupID) *string {
	if was.Person == 0 {
		return &was.Address
	}
	m, present := d.nameNow(store.Holder{Subject: was.Person})
	if !present {
		d.Warn("%s has no contact, since the one that it had has left", of)
		return new("")
	}
	return &m.Name
}
