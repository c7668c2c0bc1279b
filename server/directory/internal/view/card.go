package view

import (
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/store"
)

// Card is what tells a person from their namesakes, as far as the caller may see it.
type Card struct {
	NetID      schema.NetID `json:"netid"`
	Name       string       `json:"name"`
	Mail       string       `json:"mail,omitempty"`
	Title      string       `json:"title,omitempty"`
	Department string       `json:"department,omitempty"`
}

// CardOf reports false unless s, which may be nil, is a person whose name the caller sees.
func (v *View) CardOf(s *store.Subject) (card Card, shown bool) {
	seen := v.FacetsOf(s, policy.Unnamed)
	if seen&policy.Identity == 0 || s.Kind != schema.PersonMember || s.State != store.Active {
		return Card{}, false
	}
	p := s.Person()
	card = Card{NetID: p.NetID, Name: p.FullName()}
	if seen&policy.MailAddress != 0 {
		card.Mail = p.Mail
	}
	if seen&policy.Role != 0 {
		card.Title, card.Department = p.Title, p.Department
	}
	return card, true
}

// AtAddress returns those whom the caller sees to have a mail address or, if there
// are none, whose principal name it is. A hidden person's address is like no one's.
func (v *View) AtAddress(address string) (found []*store.Subject) {
	address = schema.Fold(address)
	for n := range v.Snap.PeopleBy(store.ByMail, address).All() {
		s := v.Snap.Subject(n)
		if card, _ := v.CardOf(s); card.Mail != "" && schema.Fold(card.Mail) == address {
			found = append(found, s)
		}
	}
	if netid, scoped := strings.CutSuffix(address, v.Site.Scope()); scoped && found == nil {
		s := v.Snap.Person(schema.NetID(netid))
		if _, shown := v.CardOf(s); shown {
			found = append(found, s)
		}
	}
	return found
}
