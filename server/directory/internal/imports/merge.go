package imports

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/internal/foreign"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/edit"
	"github.com/groupsd/groupsd/store"
)

// merge adds to c what changed at the source for each group, and the records of it.
// Removals go first, since they name groups by the IDs that those have now.
func (p *plan) merge(c *store.ChangeSet, granted map[store.GroupNum]ties) error {
	var removals []store.GroupChange
	now := store.StampOf(p.Store.Now())
	for n := range p.placed {
		base, err := n.base()
		if err != nil {
			return fmt.Errorf("%s: %w", n.id, err)
		}
		want, have := p.wanted(n, granted[n.num]), tiesOf(n.here)
		want.begin(now, nil)
		base.begin(now, have)
		p.keepListed(n, want, base, have)
		m := merger{plan: p, node: n}
		next := record{Num: n.num, Key: n.Key, Name: n.Name, ID: n.id, Lacking: n.lacking.members, Strangers: p.strangers(n), Ties: want.encode()}
		if n.fault != "" {
			next.ID = n.last.ID
		}
		m.mergeProfile(&next)
		m.mergeTies(want, base, have, now)
		if m.removal.ID != "" {
			removals = append(removals, m.removal)
		}
		c.Groups = append(c.Groups, m.additions...)
		if n.here != nil && (m.removal.ID != "" || len(m.additions) > 0) {
			p.report.Groups.Changed++
		}
		if len(m.byHand) > 0 {
			p.find(foreign.HandEdit, n.Name, "%s keeps what was changed here: %s", n.id, some(m.byHand))
		}
		if n.last == nil || next != *n.last {
			if err := records.Put(c, recordKey(p.root.num, n.num), next); err != nil {
				return err
			}
		}
	}
	c.Groups = slices.Concat(removals, c.Groups)
	return nil
}

// wanted returns the ties that the source gives n, as far as they can be carried.
func (p *plan) wanted(n *node, roles ties) ties {
	want := make(ties, len(n.Members)+len(roles))
	maps.Copy(want, n.links)
	maps.Copy(want, roles)
	for _, m := range n.Members {
		if m.Kind != schema.PersonMember || n.lacking.condition {
			continue
		}
		if h, known := p.holder(n, m.Holder); known {
			want.add(tie{subject: h.Subject, start: m.From}, m.Until)
		}
	}
	return want
}

// merger works out the change to one group.
type merger struct {
	*plan
	node *node

	removal   store.GroupChange // its ID is empty until it removes something
	additions []store.GroupChange
	bySpan    map[[2]store.Stamp]int // indexes into additions
	byHand    []string
}

// addition returns the change whose memberships have these bounds.
func (m *merger) addition(from, until store.Stamp) *store.GroupChange {
	span := [2]store.Stamp{from, until}
	at, found := m.bySpan[span]
	if !found {
		if m.bySpan == nil {
			m.bySpan = map[[2]store.Stamp]int{}
		}
		at, m.bySpan[span] = len(m.additions), len(m.additions)
		m.additions = append(m.additions, store.GroupChange{ID: m.node.id, From: from.Time(), Until: until.Time()})
	}
	return &m.additions[at]
}

func (m *merger) mergeProfile(next *record) {
	n := m.node
	clean := func(text string, clean func(string) (string, error)) string {
		text, err := clean(text)
		if err != nil {
			m.find(foreign.LostDetail, n.Name, "left out: %v", err)
		}
		return text
	}
	next.DisplayName, next.Description = clean(n.DisplayName, edit.CleanDisplayName), clean(n.Description, edit.CleanDescription)
	next.Classification = uint8(m.classify(n))
	var have schema.Profile
	var base record
	if n.here != nil {
		have, base = n.here.Profile, *n.last
	}
	merged := have
	mergeValue(m, "its display name", &merged.DisplayName, base.DisplayName, next.DisplayName)
	mergeValue(m, "its description", &merged.Description, base.Description, next.Description)
	mergeValue(m, "its classification", &merged.Classification, schema.Classification(base.Classification), schema.Classification(next.Classification))
	if n.here != nil && merged.Classification != have.Classification {
		m.reclassified++
	}
	if merged != have {
		m.addition(0, 0).Profile = &merged
	}
}

func mergeValue[T comparable](m *merger, what string, have *T, base, want T) {
	switch {
	case *have == want:
	case base == want:
		m.byHand = append(m.byHand, what)
	case *have != base:
		m.find(foreign.HandEdit, m.node.Name, "%s was changed both here and at the source, whose value is taken", what)
		fallthrough
	default:
		*have = want
	}
}

func (m *merger) mergeTies(want, base, have ties, now store.Stamp) {
	members, lost := 0, 0
	for _, t := range have.sorted() {
		tally := m.tally(t)
		if base.has(t) {
			tally.Before++
		}
		if t.bond == member {
			members++
		}
		switch {
		case want.has(t):
		case !base.has(t):
			m.byHand = append(m.byHand, fmt.Sprintf("+%s %s", t.bond, m.Snap.NameOf(t.holder())))
		default:
			m.remove(t)
			if tally.Removed++; t.bond == member {
				lost++
			}
		}
	}
	m.guardGroup(m.node, lost, members)
	for _, t := range want.sorted() {
		until := want[t]
		was, inBase := base[t]
		is, inHave := have[t]
		switch s := m.Snap.Subject(t.subject); {
		case inHave && is == until, s != nil && s.State == store.Retired:
		case (!inBase || was != until) && inHave:
			m.add(t, until)
			m.tally(t).Changed++
		case !inBase || was != until:
			m.add(t, until)
			m.tally(t).Added++
		case inHave:
			m.byHand = append(m.byHand, fmt.Sprintf("the end of %s", m.named.NameOf(t.holder())))
		case until == 0 || until > now:
			m.byHand = append(m.byHand, fmt.Sprintf("-%s %s", t.bond, m.named.NameOf(t.holder())))
		}
	}
}

func (m *merger) tally(t tie) *Tally {
	if t.bond >= firstRole {
		return &m.report.Roles
	}
	return &m.report.Memberships
}

func (m *merger) remove(t tie) {
	c := &m.removal
	c.ID = m.node.here.ID
	members := &c.Remove
	if t.start != 0 {
		members = &c.Cancel
	}
	t.appendTo(m.Snap, members, &c.Unlink, &c.Revoke)
}

func (m *merger) add(t tie, until store.Stamp) {
	c := m.addition(t.start, until)
	t.appendTo(m.named, &c.Add, &c.Link, &c.Grant)
}

func (t tie) appendTo(snap *store.Snapshot, members *[]schema.Member, links *[]store.Link, grants *[]store.Assignment) {
	switch name := snap.NameOf(t.holder()); t.bond {
	case member:
		*members = append(*members, name)
	case requires:
		*links = append(*links, store.Link{Relation: store.Requires, Group: schema.GroupID(name.Name)})
	case excludes:
		*links = append(*links, store.Link{Relation: store.Excludes, Group: schema.GroupID(name.Name)})
	default:
		*grants = append(*grants, store.Assignment{Role: t.bond.role(), Member: name})
	}
}

// some lists the first few of items.
func some(items []string) string {
	const most = 20
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
	}
	return strings.Join(items, ", ")
}
