package years

import (
	"maps"
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// crowd holds people by their lasting IDs. 0 stands for a NetID that is no one's.
type crowd map[int]bool

func (c crowd) has(id int) bool { return c[id] }

func crowdOf(people []*person, test func(*person) bool) crowd {
	c := crowd{}
	for _, p := range people {
		if test(p) {
			c[p.id] = true
		}
	}
	return c
}

// truth is what should be served on one night.
type truth struct {
	groups map[string]crowd
	people map[int]person
}

// The groups that are kept by hand. The last six follow a budget or a section.
const (
	club, barred, vpn                     = "club", "barred", "vpn"
	ourStaff, ourStaffOnly, notOurStaff   = "our-staff", "our-staff-only", "not-our-staff"
	theClass, theClassOnly, notInTheClass = "the-class", "the-class-only", "not-in-the-class"
)

var followers = []string{ourStaff, ourStaffOnly, notOurStaff, theClass, theClassOnly, notInTheClass}

// handKept makes those groups. Each lists everyone of the first day, except that barred has a third of the staff.
func (u *university) handKept() (changes []store.GroupChange) {
	var all, some []schema.Member
	for _, p := range u.people {
		if all = append(all, schema.NetID(p.netid).Member()); p.barred() {
			some = append(some, schema.NetID(p.netid).Member())
		}
	}
	add := func(id schema.GroupID, members []schema.Member, follow []schema.GroupID, links ...store.Link) {
		changes = append(changes, store.GroupChange{
			ID: id, Create: &store.Creation{Kind: schema.ExceptionalGroup}, Add: members, Link: links, Follow: follow,
			Grant: []store.Assignment{{Role: schema.Viewer, Member: schema.Member{Kind: schema.AnyoneMember}}},
		})
	}
	add(club, all, nil)
	add(barred, some, nil)
	add(vpn, []schema.Member{schema.GroupID("uw_staff").Member()}, nil, store.Link{Relation: store.Excludes, Group: barred})
	for i, id := range []string{u.budgetGroupID(0), u.terms[0].groupID(0)} {
		source, ids := schema.GroupID(id), followers[3*i:]
		follow := []schema.GroupID{source}
		add(schema.GroupID(ids[0]), []schema.Member{source.Member()}, follow)
		add(schema.GroupID(ids[1]), all, follow, store.Link{Relation: store.Requires, Group: source})
		add(schema.GroupID(ids[2]), all, follow, store.Link{Relation: store.Excludes, Group: source})
	}
	return changes
}

func (p *person) original() bool { return p.id <= staffSize+studyYears*classSize+alumniSize }
func (p *person) barred() bool   { return p.id <= staffSize && p.id%3 == 0 }

func (u *university) truth() truth {
	among := func(test func(*person) bool) crowd { return crowdOf(u.people, test) }
	t := truth{people: make(map[int]person, len(u.people)), groups: map[string]crowd{
		"uw_staff": among((*person).staff), "uw_students": among((*person).student), "uw_org_256_apptdeptbdgt_staff": among((*person).staff),
		club: among((*person).original), barred: among((*person).barred), vpn: among(func(p *person) bool { return p.staff() && !p.barred() }),
	}}
	for _, p := range u.people {
		t.people[p.id] = *p
	}
	for budget := range budgets {
		t.groups[u.budgetGroupID(budget)] = among(func(p *person) bool { return p.staff() && p.budget == budget })
	}
	for _, term := range u.terms {
		for i, section := range term.sections {
			t.groups[term.groupID(i)] = crowdOf(section, func(*person) bool { return true })
		}
	}
	for i, id := range []string{u.budgetGroupID(0), u.terms[0].groupID(0)} {
		source, ids := t.groups[id], followers[3*i:]
		t.groups[ids[0]] = source
		t.groups[ids[1]] = among(func(p *person) bool { return p.original() && source[p.id] })
		t.groups[ids[2]] = among(func(p *person) bool { return p.original() && !source[p.id] })
	}
	return t
}

// truths are those of tonight, which is the last, and of each night back to the
// last healthy one. Whatever is served must have been true on one of them.
type truths []truth

func (ts truths) tonight() truth { return ts[len(ts)-1] }

func (ts truths) ever(test func(truth) bool) bool { return slices.ContainsFunc(ts, test) }

// wrongIn returns those whom a served group has, or lacks, against every truth.
func (ts truths) wrongIn(group string, served crowd) (extra, missing []int) {
	for id := range served {
		if !ts.ever(func(t truth) bool { return t.groups[group][id] }) {
			extra = append(extra, id)
		}
	}
	for id := range ts.tonight().groups[group] {
		if !served[id] && !ts.ever(func(t truth) bool { return !t.groups[group][id] }) {
			missing = append(missing, id)
		}
	}
	return extra, missing
}

func (t truth) groupIDs() []string { return slices.Sorted(maps.Keys(t.groups)) }
