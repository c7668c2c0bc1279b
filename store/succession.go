package store

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store/numset"
)

// annex holds what few subjects have. It must not be changed.
type annex struct {
	// successor is whom a Retired subject stands for: the person who had its name
	// and was renamed or, if folded, who took its places as a Placeholder.
	successor   SubjectNum
	folded      bool
	leftInSight bool
	// named holds the owners whom a shared NetID gained after its creation.
	named []ownerSince
}

type ownerSince struct {
	name string
	at   Stamp
}

func (s *Subject) annexed() annex {
	if s.annex == nil {
		return annex{}
	}
	return *s.annex
}

func (s *Subject) annotate(change func(*annex)) {
	a := s.annexed()
	change(&a)
	if s.annex = nil; a.successor != 0 || a.leftInSight || len(a.named) > 0 {
		s.annex = &a
	}
}

// LeftInSight reports whether a person who has left was, until then, not hidden.
func (s *Subject) LeftInSight() bool { return s.annexed().leftInSight }

// Departed returns those who were once in the people feed and are not now: who
// have Left, or are Retired while another feed still names them. Nothing tells
// any more which groups they would be in, so they pass no exclusion.
func (s *Snapshot) Departed() Subjects { return s.departed }

// trackDeparted brings departed and folded up to date for some subjects.
func (s *Snapshot) trackDeparted(changed []SubjectNum) {
	var departed, folded []SubjectNum
	for _, n := range changed {
		switch subject := s.Subject(n); {
		case subject.State == Left, subject.State == Placeholder && s.former(subject.Name) != nil:
			departed = append(departed, n)
		case subject.annexed().folded:
			folded = append(folded, n)
		}
	}
	if !s.departed.Empty() {
		s.departed = s.departed.Minus(numset.Of(changed...))
	}
	s.departed, s.folded = s.departed.Union(numset.Of(departed...)), s.folded.Union(numset.Of(folded...))
}

// former returns the Retired subject that last had a NetID, or nil.
func (s *Snapshot) former(name string) *Subject { return s.Subject(s.formers.get(name)) }

func (s *Snapshot) enterFormer(retired *Subject) {
	if retired.Kind != schema.PersonMember || retired.annexed().folded {
		return
	}
	if last := s.former(retired.Name); last == nil || cmp.Or(cmp.Compare(last.Since, retired.Since), cmp.Compare(last.Num, retired.Num)) < 0 {
		s.formers.set(retired.Name, retired.Num)
	}
}

// Bearer returns whom a feed means by a NetID: its holder or, if it has none, the
// person who last had it and was renamed. Otherwise it returns nil.
func (s *Snapshot) Bearer(id schema.NetID) *Subject { return s.Subject(s.bearerNum(string(id))) }

// PresentNetID returns the NetID of id's [Snapshot.Bearer], or id if it has none.
func (s *Snapshot) PresentNetID(id schema.NetID) schema.NetID {
	if bearer := s.Bearer(id); bearer != nil {
		return schema.NetID(bearer.Name)
	}
	return id
}

// PastNetIDs returns, by person, the NetIDs that they gave up by a rename or by retiring.
// It reads every subject.
func (s *Snapshot) PastNetIDs() map[SubjectNum][]schema.NetID {
	past := map[SubjectNum][]schema.NetID{}
	for retired := range s.Retired() {
		if retired.Kind == schema.PersonMember {
			holder := s.heirOf(cmp.Or(retired.annexed().successor, retired.Num))
			past[holder] = append(past[holder], schema.NetID(retired.Name))
		}
	}
	return past
}

func (s *Snapshot) bearerNum(name string) SubjectNum {
	if n := s.personNum(name); n != 0 {
		return n
	}
	if former := s.former(name); former != nil {
		if renamed := s.Subject(former.annexed().successor); renamed != nil && renamed.State != Retired {
			return renamed.Num
		}
	}
	return 0
}

// Owners returns the people whom the feed names as a shared NetID's owners. A name
// that was listed for an earlier holder does not pass to a later one, until the
// feed has dropped it and named it again.
func (s *Snapshot) Owners(shared *Subject) (owners Subjects) {
	for name := range strings.FieldsSeq(shared.Person().Owners) {
		owner, former, since := s.Bearer(schema.NetID(name)), s.former(name), shared.Created
		for _, named := range shared.annexed().named {
			if named.name == name {
				since = named.at
			}
		}
		if owner != nil && (former == nil || former.annexed().successor == owner.Num || since > former.Since && since >= owner.Created) {
			owners = owners.With(owner.Num)
		}
	}
	return owners
}

// dateOwners notes when each of a shared NetID's new owners was named.
func (d *draft) dateOwners(shared *Subject, owners string) {
	was, is := strings.Fields(shared.Person().Owners), strings.Fields(owners)
	if slices.Equal(was, is) {
		return
	}
	shared.annotate(func(a *annex) {
		a.named = slices.DeleteFunc(slices.Clone(a.named), func(o ownerSince) bool { return !slices.Contains(was, o.name) || !slices.Contains(is, o.name) })
		for _, name := range is {
			if !slices.Contains(was, name) {
				a.named = append(a.named, ownerSince{detach(name), d.time})
			}
		}
	})
	if stem := d.GroupByID(schema.PersonalStem.Child(shared.Name)); stem != nil {
		for _, name := range slices.Concat(was, is) {
			if n := d.bearerNum(name); n != 0 && slices.Contains(was, name) != slices.Contains(is, name) {
				d.turned[stem.Num] = append(d.turned[stem.Num], n)
			}
		}
	}
}

// rename leaves a Retired subject under each old NetID, which tells whose it was.
func (d *draft) rename(changes []NetIDChange) error {
	nums := make([]SubjectNum, len(changes))
	for i, c := range changes {
		s := d.Person(c.From)
		if s == nil || s.State == Placeholder || c.From == c.To {
			return fmt.Errorf("%s cannot become %s: it is not another NetID of the people feed", c.From, c.To)
		}
		nums[i], d.needs = s.Num, 2
		d.editSubject(s.Num).Name = "" // frees it for another of the changes
		former := d.newSubject(c.From.Member(), Retired)
		former.annex = &annex{successor: s.Num}
		d.dropName(former.Member())
		d.enterFormer(former)
	}
	heirs := map[SubjectNum]SubjectNum{}
	for i, c := range changes {
		if holder := d.Person(c.To); holder != nil && holder.State != Placeholder && (holder.State != Active || !c.Merge) {
			return fmt.Errorf("%s cannot become %s, which is someone else's NetID", c.From, c.To)
		} else if holder != nil {
			heirs[holder.Num] = nums[i]
			if holder.State == Active {
				d.passRoles(holder.Num, nums[i])
			}
			d.erase(d.editSubject(holder.Num), Retired)
		}
		s := d.editSubject(nums[i])
		s.Name, s.NameModified = detach(string(c.To)), d.time
		d.people.add(s.Name, s.Num)
	}
	d.renamed = numset.Of(nums...)
	d.shiftMembers(d.renamed, func(*Group, Subjects) {}) // their lists of direct members change
	d.fold(heirs)
	return nil
}

func (d *draft) passRoles(from, to SubjectNum) {
	for n := range d.curated.All() {
		links := *d.Group(n).Links
		if links.Contact.Person == from {
			links.Contact.Person = to
		} else if !slices.ContainsFunc(links.Grants, func(grant Grant) bool { return grant.Subject == from }) {
			continue
		}
		links.Grants = slices.Clone(links.Grants)
		for i := range links.Grants {
			if grant := &links.Grants[i]; grant.Subject == from {
				grant.Subject = to
			}
		}
		slices.SortFunc(links.Grants, compareGrants)
		links.Grants = slices.Compact(links.Grants)
		d.setLinks(d.editGroup(n), links)
	}
}

// fold gives the places of each Placeholder, or merged person, to its heir, and retires it.
func (d *draft) fold(heirs map[SubjectNum]SubjectNum) {
	if len(heirs) == 0 {
		return
	}
	d.needs = 2
	placeholders := slices.Collect(maps.Keys(heirs))
	for n, heir := range heirs {
		s := d.editSubject(n)
		s.State, s.annex = Retired, &annex{successor: heir, folded: true}
		d.dropName(s.Member())
	}
	d.trackDeparted(placeholders)
	for n := range d.curated.All() {
		d.passStarts(d.Group(n), heirs)
		if !d.Group(n).Staying.Intersect(d.folded).Empty() {
			d.editGroup(n) // see settleStays
		}
	}
	for n := range d.lastGroup {
		switch g := d.Group(n + 1); {
		case g == nil:
		case g.Gone && !g.Suspended.Intersect(d.folded).Empty():
			d.editGroup(g.Num).Terms = &Terms{Suspended: d.unfold(g.Suspended)}
		case !g.Direct.Intersect(d.folded).Empty():
			g = d.editGroup(g.Num)
			held, instructors := g.Direct.Intersect(d.folded), d.unfold(g.Instructors)
			d.changeDirect(g, d.unfold(held), held)
			g.Instructors = instructors
			for _, e := range g.Expiries {
				if held.Has(e.Subject) {
					g.setUntil(numset.Of(e.Subject), Groups{}, 0)
					g.setUntil(numset.Of(heirs[e.Subject]), Groups{}, e.At)
				}
			}
		}
	}
}

// heirOf is like unfold, for one subject.
func (s *Snapshot) heirOf(n SubjectNum) SubjectNum {
	if s.folded.Has(n) {
		return s.Subject(n).annex.successor
	}
	return n
}

// unfold puts its heir in place of each folded Placeholder, so that history knows one person.
func (s *Snapshot) unfold(subjects Subjects) Subjects {
	folded := subjects.Intersect(s.folded)
	if folded.Empty() {
		return subjects
	}
	var heirs []SubjectNum
	for n := range folded.All() {
		heirs = append(heirs, s.heirOf(n))
	}
	return subjects.Minus(folded).Union(numset.Of(heirs...))
}
