package imports

import (
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
	"sync"

	"github.com/groupsd/groupsd/internal/foreign"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// keepListed leaves in want those of the last run whom the source still lists by a
// NetID that no longer leads to them, so that its later holder inherits nothing.
// A place that bars someone is never withheld.
func (p *plan) keepListed(n *node, want, base, have ties) {
	listed := sync.OnceValue(func() map[listing]store.SubjectNum { return p.listings(n) })
	excluded := sync.OnceValue(func() bool { return p.Snap.UnderExclusion(n.num) })
	lost := ties{}
	for old, until := range base {
		if s := p.Snap.Subject(old.subject); !want.has(old) && s != nil && s.Kind == schema.PersonMember {
			lost[old] = until
		}
	}
	for _, old := range lost.sorted() {
		former := p.Snap.Subject(old.subject)
		for _, id := range append([]schema.NetID{schema.NetID(former.Name)}, p.pastNetIDs()[former.Num]...) {
			heir, isListed := listed()[listing{id, old.bond == member}]
			if !isListed || heir == former.Num || want.has(old) {
				continue
			}
			bars, retired := old.bond == member && !n.lacking.condition && excluded(), former.State == store.Retired
			offered := want.like(old, heir)
			// A retired one stays on record for the sake of a holder who is yet to come.
			if retired && len(offered) == 0 || bars && !retired {
				want[old] = lost[old]
			}
			if bars && !retired && heir != 0 {
				p.find(foreign.UnknownPerson, string(id), "the NetID has been issued again; its earlier holder, now %s, stays in %s, which keeps people out", former.Name, n.Name)
			}
			for _, t := range offered {
				if !bars && !have.has(t) && !base.has(t) {
					want.add(tie{subject: former.Num, bond: t.bond, start: t.start}, want[t])
					delete(want, t)
					p.find(foreign.UnknownPerson, string(id), "the NetID has been issued again; its new holder is not made %s of %s", t.bond, n.Name)
				}
			}
		}
	}
}

// like returns a subject's memberships if t is one, or else its roles.
func (all ties) like(t tie, subject store.SubjectNum) (found []tie) {
	if subject == 0 {
		return nil
	}
	for other := range all {
		if other.subject == subject && (other.bond == member) == (t.bond == member) {
			found = append(found, other)
		}
	}
	return found
}

// listing is a NetID that the source gives a membership of a group, or else a role on it.
type listing struct {
	netID    schema.NetID
	asMember bool
}

// listings gives for each whom it means here, or 0.
func (p *plan) listings(n *node) map[listing]store.SubjectNum {
	listed := map[listing]store.SubjectNum{}
	add := func(h foreign.Holder, asMember bool) {
		if h.Kind == schema.PersonMember {
			listed[listing{p.people[h.Index].netID, asMember}] = p.people[h.Index].num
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

// strangers returns a digest of each of n's members who is unknown here, with spaces between.
func (p *plan) strangers(n *node) string {
	var digests []string
	for _, m := range n.Members {
		if m.Kind == schema.PersonMember && p.people[m.Index].num == 0 {
			digests = append(digests, fmt.Sprintf("%x", crc32.ChecksumIEEE([]byte(p.source.People[m.Index].Name))))
		}
	}
	slices.Sort(digests)
	return strings.Join(digests, " ")
}

// gainedStrangers reports whether the source has given n an unknown member since the last run.
func (p *plan) gainedStrangers(n *node) bool {
	before := strings.Fields(n.last.Strangers)
	return slices.ContainsFunc(strings.Fields(p.strangers(n)), func(digest string) bool {
		_, found := slices.BinarySearch(before, digest)
		return !found
	})
}
