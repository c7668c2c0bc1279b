package imports

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/groupsd/groupsd/internal/foreign"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// person is one of the source's People, as known here.
type person struct {
	num   store.SubjectNum // 0 if unknown, for the reason in fault
	netID schema.NetID
	fault string

	// missed counts an unknown person's memberships and roles, and first names the group of one.
	missed int
	first  string
}

func (p *plan) findPeople() {
	p.people = make([]person, len(p.source.People))
	holders := map[schema.NetID]int{}
	for i, theirs := range p.source.People {
		here := &p.people[i]
		login := theirs.Login
		if at := strings.LastIndexByte(login, '@'); at >= 0 && strings.EqualFold(login[at:], p.Site.Scope()) {
			login = login[:at]
		}
		id, err := schema.ParseNetID(login)
		if err != nil {
			here.fault = cmp.Or(theirs.Fault, fmt.Sprintf("%.80q is not a NetID", theirs.Login))
			continue
		}
		here.netID = id
		if other, taken := holders[id]; taken {
			// Either could be the wrong person.
			here.fault = fmt.Sprintf("%s is also the login of %s", id, p.source.People[other].Name)
			p.people[other].num, p.people[other].fault = 0, fmt.Sprintf("%s is also the login of %s", id, theirs.Name)
			continue
		}
		holders[id] = i
		if s := p.Snap.Bearer(id); s != nil && s.State != store.Placeholder {
			here.num = s.Num
		} else {
			here.fault = fmt.Sprintf("%s is not in the people feed", id)
		}
	}
}

// holder returns who h is here, and notes an unknown person that n names.
func (p *plan) holder(n *node, h foreign.Holder) (_ store.Holder, known bool) {
	switch h.Kind {
	case schema.AnyoneMember:
		return store.Holder{Anyone: true}, true
	case schema.GroupMember:
		return store.Holder{Group: p.nodes[h.Index].num}, p.nodes[h.Index].num != 0
	}
	who := &p.people[h.Index]
	if who.num == 0 {
		who.missed, who.first = who.missed+1, cmp.Or(who.first, n.Name)
	}
	return store.Holder{Subject: who.num}, who.num != 0
}

func (p *plan) reportUnknown() {
	for i, who := range p.people {
		switch name := p.source.People[i].Name; {
		case who.missed == 1:
			p.find(foreign.UnknownPerson, name, "%s; left out of %s", who.fault, who.first)
		case who.missed > 1:
			p.find(foreign.UnknownPerson, name, "%s; left out of %s and %d more places", who.fault, who.first, who.missed-1)
		}
	}
}
