package policy

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// PrivateSource returns a restricted or confidential group among g and what it draws on, or nil.
func (v *Viewer) PrivateSource(g *store.Group) *store.Group {
	return v.Snap.Group(v.lineageOf(g).private)
}

// MailEnabled reports whether g has a mail address. Exchange cannot keep a
// roster private, so the mark has no effect while anything in g's lineage is.
func (v *Viewer) MailEnabled(g *store.Group) bool { return g.Exchange && v.lineageOf(g).private == 0 }

// CrowdSize is the most members that a group can have and still get mail without consent.
const CrowdSize = 2000

// IsCrowd reports whether g includes an affiliation group at any depth, or has
// more than [CrowdSize] members whom the caller may know of.
func (v *Viewer) IsCrowd(g *store.Group) bool {
	if v.includesAffiliation(g, map[store.GroupNum]bool{}) {
		return true
	}
	l := v.ListingOf(g)
	members := l.Among(g)
	return members.Len() > CrowdSize && members.Filter(func(n store.SubjectNum) bool { return l.Shows(v.Snap.Subject(n)) }).Len() > CrowdSize
}

func (v *Viewer) includesAffiliation(g *store.Group, seen map[store.GroupNum]bool) bool {
	seen[g.Num] = true
	for n := range g.Nested.All() {
		if !seen[n] && v.includesAffiliation(v.Snap.Group(n), seen) {
			return true
		}
	}
	return g.Kind == schema.AffiliationGroup
}

// MayMailCrowds reports whether the caller may give mail to a crowd.
func (v *Viewer) MayMailCrowds() bool { return v.has(administers | mailsCrowds) }

// MailSystems returns the applications that carry mail, as far as the caller knows them.
func (v *Viewer) MailSystems() (systems []*Viewer, known bool) {
	g := v.Snap.GroupByID(schema.MailSystems)
	if g == nil || !v.MayView(g) {
		return nil, false
	}
	for n := range g.Effective.All() {
		if s := v.Snap.Subject(n); s.Kind == schema.AppMember {
			systems = append(systems, v.Supposing(s))
		}
	}
	return systems, true
}

// AnyMailSystem returns the viewer that a mail system is with no other right.
func (v *Viewer) AnyMailSystem() *Viewer {
	system := &Viewer{World: v.World, Me: &store.Subject{Num: ^store.SubjectNum(0), Kind: schema.AppMember}, powers: carriesMail, supposer: v}
	if g := v.Snap.GroupByID(schema.MailSystems); g != nil {
		system.groups = system.groups.With(g.Num)
	}
	return system
}

// TakesNotices reports whether s, which may be nil, is sent mail of the directory's own.
func TakesNotices(s *store.Subject) bool {
	return MayBind(s) && s.Kind == schema.PersonMember && s.Exposure() <= schema.MailOnly
}
