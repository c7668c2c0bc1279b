package years

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/groupsd/groupsd/internal/campus"
)

// person is someone as the campus knows them, whatever any feed says.
type person struct {
	id    int
	netid string
	// hired and left bound an appointment in budget. Each is zero until it happens.
	hired, left time.Time
	budget      int
	// class is the year in which a student graduates, or 0.
	class             int
	graduated, hidden bool
	// listed is cleared when the people feed drops them.
	listed bool
}

func (p *person) staff() bool   { return !p.hired.IsZero() && p.left.IsZero() }
func (p *person) student() bool { return p.class != 0 && !p.graduated }

// term is a quarter and its enrollments.
type term struct {
	campus.Term
	sections [sections][]*person
	// undecided have yet to register.
	undecided []*person
}

// university hires, enrolls, graduates and renames, a day at a time.
type university struct {
	dice  *rand.Rand
	today time.Time
	// people are those who are listed. The first two never change: prof teaches
	// every section and is on the first budget, and dean is on the second.
	people []*person
	// terms are the current one and, once registration has opened, the next.
	terms []*term
	// freed holds the NetIDs of those who are no longer listed.
	freed []string
	made  int
}

const (
	budgets, sections      = 3, 4
	staffSize, classSize   = 90, 55
	alumniSize, studyYears = 200, 4
	founders               = 2
)

func newUniversity(seed uint64, today time.Time) *university {
	u := &university{dice: rand.New(rand.NewPCG(seed, 0)), today: today}
	for i := range staffSize {
		u.hire().budget = i % budgets
	}
	for i := range studyYears * classSize {
		u.admit(today.Year() + i%studyYears)
	}
	for range alumniSize {
		u.admit(today.Year() - 1).graduated = true
	}
	for _, p := range u.people[founders:] {
		p.hidden = u.chance(0.08)
	}
	u.openRegistration(campus.CurrentTerm(today))
	u.register(u.terms[0], 1)
	return u
}

func (u *university) chance(p float64) bool { return u.dice.Float64() < p }

// pick returns someone other than the founders who passes test.
func (u *university) pick(test func(*person) bool) *person {
	passing := slices.DeleteFunc(slices.Clone(u.people[founders:]), func(p *person) bool { return !test(p) })
	return passing[u.dice.IntN(len(passing))]
}

func (u *university) newNetID() string {
	u.made++
	return fmt.Sprint("n", u.made)
}

func (u *university) admit(class int) *person {
	p := &person{netid: u.newNetID(), class: class, listed: true}
	p.id, u.people = u.made, append(u.people, p)
	return p
}

// hire takes on someone who may be a student too, and may get the NetID that was last freed.
func (u *university) hire() *person {
	p := u.admit(0)
	p.hired, p.budget = u.today, u.dice.IntN(budgets)
	if len(u.people) > founders && u.chance(0.1) {
		p.class = u.today.Year() + 1 + u.dice.IntN(studyYears)
	}
	if last := len(u.freed) - 1; last >= 0 && u.chance(0.5) {
		p.netid, u.freed = u.freed[last], u.freed[:last]
	}
	return p
}

func (u *university) dismiss() *person {
	p := u.pick(func(p *person) bool { return p.staff() && p.hired.Before(u.today) })
	p.left = u.today
	return p
}

func (u *university) rename() {
	u.pick(func(p *person) bool { return p.staff() || p.student() }).netid = u.newNetID()
}

func (u *university) hide() { u.pick(func(p *person) bool { return !p.hidden }).hidden = true }

func (u *university) unlist(p *person) {
	p.listed, u.people = false, slices.DeleteFunc(u.people, func(q *person) bool { return q == p })
	// Frozen rosters go on naming a student.
	if p.class == 0 {
		u.freed = append(u.freed, p.netid)
	}
}

func (u *university) openRegistration(next campus.Term) {
	t := &term{Term: next}
	for i := range t.sections {
		t.sections[i] = []*person{u.people[0]}
	}
	for _, p := range u.people {
		leaving := p.class == next.Year && (next.Quarter == "sum" || next.Quarter == "aut")
		if p.student() && !leaving && (next.Quarter != "sum" || u.chance(0.4)) {
			t.undecided = append(t.undecided, p)
		}
	}
	u.terms = append(u.terms, t)
}

// register enrolls a share of the undecided, and lets a student drop now and then.
func (u *university) register(t *term, share float64) {
	t.undecided = slices.DeleteFunc(t.undecided, func(p *person) bool {
		if !u.chance(share) {
			return false
		}
		section := &t.sections[u.dice.IntN(sections)]
		*section = append(*section, p)
		return true
	})
	if section := &t.sections[u.dice.IntN(sections)]; len(*section) > 1 && u.chance(0.2) {
		at := 1 + u.dice.IntN(len(*section)-1)
		*section = slices.Delete(*section, at, at+1)
	}
}

// live goes on to the next day.
func (u *university) live() {
	u.today = u.today.AddDate(0, 0, 1)
	u.study()
	for _, p := range slices.Clone(u.people) {
		if p.class == 0 && p.left.AddDate(0, 0, 40).Equal(u.today) {
			u.unlist(p)
			u.hire()
		}
	}
	if u.chance(0.06) {
		u.dismiss()
	}
	if u.chance(0.15) {
		u.unlist(u.pick(func(p *person) bool { return p.graduated && !p.staff() && p.class < u.today.Year() }))
	}
	if u.chance(0.04) {
		u.rename()
	}
	if u.chance(0.03) {
		u.hide()
	} else if u.chance(0.03) {
		u.pick(func(p *person) bool { return p.hidden }).hidden = false
	}
}

func (u *university) study() {
	if next := campus.NextTerm(u.today); len(u.terms) == 1 && !u.today.AddDate(0, 0, 60).Before(next.FirstDay) {
		if next.Quarter == "aut" {
			for range classSize {
				u.admit(next.Year + studyYears)
			}
		}
		u.openRegistration(next)
	}
	if len(u.terms) == 2 && u.terms[1].FirstDay.Equal(u.today) {
		u.terms = u.terms[1:]
	}
	for _, t := range u.terms {
		if !u.today.After(t.LastDay) {
			u.register(t, 0.2)
		}
	}
	if t := u.terms[0]; t.Quarter == "spr" && t.LastDay.AddDate(0, 0, 1).Equal(u.today) {
		for _, p := range u.people {
			p.graduated = p.graduated || p.class == t.Year
		}
	}
}

func bienniumOf(day time.Time) int {
	year := day.AddDate(0, -6, 0).Year()
	return year - (year+1)%2
}
