package store

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store/numset"
)

func (d *draft) applySubjects() error {
	c := d.change
	d.retire(c.Retire)
	if err := d.rename(c.Renames); err != nil {
		return err
	}
	d.putPeople(c.People)
	d.leave(c.Leave)
	d.editAdministered()
	for _, name := range c.Apps {
		if d.App(name) == nil {
			d.newSubject(name.Member(), Active)
		}
	}
	for _, change := range c.Logins {
		subject := d.Named(change.Subject)
		if subject == nil || subject.State != Active {
			return fmt.Errorf("%s is not known, and so cannot have a password or a certificate", change.Subject)
		}
		d.editSubject(subject.Num).Login = &change.Login
	}
	d.addPlaceholders()
	d.trackDeparted(d.changedSubjects)
	return nil
}

func (d *draft) editSubject(n SubjectNum) *Subject {
	d.changedSubjects = append(d.changedSubjects, n)
	return d.subjects.Edit(uint32(n))
}

// enterName lets a subject be found by its name, until it is Retired.
func (s *Snapshot) enterName(subject *Subject) {
	if subject.Kind == schema.AppMember {
		s.apps.set(subject.Name, subject.Num)
	} else {
		s.people.add(subject.Name, subject.Num)
		s.peopleCount++
	}
}

func (s *Snapshot) dropName(m schema.Member) {
	if m.Kind == schema.AppMember {
		s.apps.delete(m.Name)
	} else {
		s.peopleCount--
	}
}

func (d *draft) newSubject(m schema.Member, state State) *Subject {
	d.lastSubject++
	s := d.editSubject(d.lastSubject)
	*s = Subject{
		Num: d.lastSubject, Kind: m.Kind, State: state, Name: detach(m.Name), UUID: d.newUUID('s', uint32(d.lastSubject)),
		Created: d.time, Since: d.time, NameModified: d.time, AddressModified: d.time, RoleModified: d.time, SuppressionModified: d.time,
	}
	d.enterName(s)
	return s
}

// putPeople numbers new people in order of NetID. Results come in order of
// number, and the order of a feed could tell who belongs together.
func (d *draft) putPeople(people []schema.Person) {
	type place struct {
		id string
		at int
	}
	sorted := make([]place, len(people))
	for i := range people {
		sorted[i] = place{string(people[i].NetID), i}
	}
	slices.SortFunc(sorted, func(a, b place) int { return cmp.Or(strings.Compare(a.id, b.id), a.at-b.at) })
	var returned []SubjectNum
	heirs := map[SubjectNum]SubjectNum{}
	for _, next := range sorted {
		p := &people[next.at]
		s := d.Person(p.NetID)
		switch {
		// A Placeholder's own number would tell that another feed named it first.
		case s == nil, s.State == Placeholder && d.change.format != 1:
			arrived := d.newSubject(p.NetID.Member(), Active)
			arrived.record, arrived.Affiliations, arrived.Suppression = pack(p), p.Affiliations, p.Suppression
			if s != nil {
				arrived.UUID, heirs[s.Num] = s.UUID, arrived.Num
			}
			continue
		case s.State == Active && s.Person() == *p:
			continue
		case s.State == Left:
			returned = append(returned, s.Num)
		}
		s = d.editSubject(s.Num)
		if s.State == Placeholder {
			s.Created = d.time // the earlier time would tell of an enrollment or an appointment
		}
		if s.State == Active {
			d.dateOwners(s, p.Owners)
		} else {
			s.State, s.Since, s.NameModified = Active, d.time, d.time
			s.annotate(func(a *annex) { a.leftInSight = false })
		}
		d.rewrite(s, p)
	}
	d.fold(heirs)
	d.shiftMembers(numset.Of(returned...), func(g *Group, back Subjects) {
		back = back.Intersect(g.Suspended)
		d.changeDirect(g, back, Subjects{})
		g.editTerms().Suspended = g.Suspended.Minus(back)
	})
}

// rewrite gives s the row p, and moves the times of the parts that differ.
func (d *draft) rewrite(s *Subject, p *schema.Person) {
	was := s.Person()
	touch := func(stamp *Stamp, changed bool) {
		if changed {
			*stamp = d.time
		}
	}
	listed := s.Exposure() != p.Suppression.Exposure(p.Affiliations != 0)
	touch(&s.NameModified, was.GivenName != p.GivenName || was.FamilyName != p.FamilyName || was.Mail != p.Mail)
	touch(&s.AddressModified, was.Phone != p.Phone || was.Address != p.Address)
	touch(&s.RoleModified, was.Title != p.Title || was.Department != p.Department || was.WorkerType != p.WorkerType || was.Affiliations != p.Affiliations)
	touch(&s.SuppressionModified, listed || was.Suppression.HidesAddress() != p.Suppression.HidesAddress())
	if listed {
		d.reshown = append(d.reshown, s.Num)
	}
	s.record, s.Affiliations, s.Suppression = pack(p), p.Affiliations, p.Suppression
}

// erase drops all that the feed said of s.
func (d *draft) erase(s *Subject, state State) {
	d.rewrite(s, &schema.Person{})
	s.State, s.Login, s.record = state, nil, ""
}

func (d *draft) leave(ids []schema.NetID) {
	var leavers []SubjectNum
	for _, id := range ids {
		if s := d.Person(id); s != nil && s.State == Active {
			s = d.editSubject(s.Num)
			s.annotate(func(a *annex) { a.leftInSight = s.Exposure() <= schema.RoleHidden })
			d.erase(s, Left)
			s.Since = cmp.Or(StampOf(d.change.LeftOn), d.time)
			leavers = append(leavers, s.Num)
		}
	}
	d.shiftMembers(numset.Of(leavers...), func(g *Group, gone Subjects) {
		gone = gone.Intersect(g.Direct)
		d.changeDirect(g, Subjects{}, gone)
		g.editTerms().Suspended = g.Suspended.Union(gone)
	})
}

// shiftMembers calls shift for each hand-kept group that has any of subjects
// as a direct or suspended member, with those that it has.
func (d *draft) shiftMembers(subjects Subjects, shift func(*Group, Subjects)) {
	if subjects.Empty() {
		return
	}
	for n := range d.curated.All() {
		g := d.Group(n)
		if held := g.Direct.Intersect(subjects).Union(g.Suspended.Intersect(subjects)); !g.Kind.Fed() && !held.Empty() {
			shift(d.editGroup(n), held)
		}
	}
}

// retire takes the subjects out of frozen course groups too: left there, their
// DNs would give a later holder of the name their places.
func (d *draft) retire(members []schema.Member) {
	var nums []SubjectNum
	var places []Groups
	for _, m := range members {
		if s := d.Named(m); s != nil {
			s = d.editSubject(s.Num)
			d.erase(s, Retired)
			s.Since = d.time
			d.dropName(m)
			d.enterFormer(s)
			nums, places = append(nums, s.Num), append(places, d.MemberOf(s.Num))
		}
	}
	if len(nums) == 0 {
		return
	}
	retired := numset.Of(nums...)
	theirs := func(grant Grant) bool { return retired.Has(grant.Subject) }
	for n := range numset.Union(places).Union(d.curated).All() {
		g := d.Group(n)
		if held := g.Direct.Union(g.Suspended).Intersect(retired); !held.Empty() {
			d.removeMembers(d.editGroup(n), held, Groups{})
		}
		if d.replaceStarts(d.Group(n), retired); !g.Staying.Intersect(retired).Empty() {
			d.editGroup(n) // see settleStays
		}
		if wasContact := retired.Has(g.Contact.Person); wasContact || slices.ContainsFunc(g.Grants, theirs) {
			links := *g.Links
			if wasContact {
				links.Contact = Contact{}
			}
			links.Grants = slices.DeleteFunc(slices.Clone(links.Grants), theirs)
			d.setLinks(d.editGroup(n), links)
		}
	}
}

// addPlaceholders numbers the unknown NetIDs that fed groups gain, in order of
// NetID for the reason given at putPeople.
func (d *draft) addPlaceholders() {
	d.resolved = map[string]SubjectNum{}
	fed := map[schema.GroupID]bool{}
	var unknown []string
	for i := range d.change.Groups {
		c := &d.change.Groups[i]
		if c.Create != nil {
			fed[c.ID] = c.Create.Kind.Fed()
		} else if g := d.GroupByID(c.ID); g != nil {
			fed[c.ID] = g.Kind.Fed()
		}
		if c.Rename != nil {
			fed[c.Rename.ID] = c.Rename.Kind.Fed()
		}
		if !fed[c.ID] {
			continue
		}
		for _, m := range c.Add {
			if _, seen := d.resolved[m.Name]; !seen && m.Kind == schema.PersonMember {
				if d.resolved[m.Name] = d.bearerNum(m.Name); d.resolved[m.Name] == 0 {
					unknown = append(unknown, m.Name)
				}
			}
		}
	}
	slices.Sort(unknown)
	for _, name := range unknown {
		d.resolved[name] = d.newSubject(schema.NetID(name).Member(), Placeholder).Num
	}
}
