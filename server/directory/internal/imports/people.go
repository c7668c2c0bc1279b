package imports

import (
	"cmp"
	"fmt"
	"strings"
	"sync"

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

// keepListed leaves in want those of the last run whose NetID the source still lists,
// but which no longer leads to them. For one who is gone, that keeps a later holder
// from inheriting the place. A place that bars someone is never withheld.
func (p *plan) keepListed(n *node, want, base, have ties) {
	listed := sync.OnceValue(func() map[listing]bool { return p.listings(n) })
	excluded := sync.OnceValue(func() bool { return p.Snap.UnderExclusion(n.num) })
	for old, until := range base {
		former := p.Snap.Subject(old.subject)
		if want.has(old) || former == nil || former.Kind != schema.PersonMember {
			continue
		}
		known, isListed := listed()[listing{schema.NetID(former.Name), old.bond == member}]
		if !isListed {
			continue
		}
		bars := old.bond == member && !n.lacking.condition && excluded()
		if former.State != store.Retired {
			if bars && !known {
				want[old] = until
			}
			continue
		}
		if heir := p.Snap.Person(schema.NetID(former.Name)); heir != nil {
			inherited := tie{subject: heir.Num, bond: old.bond, start: old.start}
			if want.has(inherited) && (bars || have.has(inherited)) {
				continue
			} else if want.has(inherited) {
				delete(want, inherited)
				p.find(foreign.UnknownPerson, former.Name, "the NetID has been issued again; its new holder is not made %s of %s", old.bond, n.Name)
			}
		}
		want[old] = until
	}
}

// listing is a NetID that the source gives a membership of a group, or else a role on it.
type listing struct {
	netID    schema.NetID
	asMember bool
}

// listings tells for each whether its person is known here.
func (p *plan) listings(n *node) map[listing]bool {
	listed := map[listing]bool{}
	add := func(h foreign.Holder, asMember bool) {
		if h.Kind == schema.PersonMember {
			listed[listing{p.people[h.Index].netID, asMember}] = p.people[h.Index].num != 0
		}
	}
	for _, m := range n.Members {
		add(m.Holder, true)
	}
	for _, g := range n.Grants {
		add(g.Holder, false)
	}
	return listed
}
