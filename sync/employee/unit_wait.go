package employee

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/job"
)

// waitingUnits has a row for each unit-wide group that has not turned to today's biennium.
// It tells those from the ones that have turned, and since lost their last member.
var waitingUnits = store.NewTable[struct{}]("employee-waiting-unit")

// noteLastBiennium takes an appointment of the biennium before today's.
func (p *payroll) noteLastBiennium(key rosterKey, a *appointment, person job.Person, counts bool) {
	lapsed, turn := p.lapsed[key], bienniumOf(p.today).start()
	if counts && a.end.Equal(turn.AddDate(0, 0, -1)) {
		lapsed = append(lapsed, person)
	}
	p.lapsed[key] = lapsed
}

// awaitBiennium returns what a unit-wide group keeps of the last biennium, if the feeds have given it
// no one in today's yet. Emptied, it would lock out those whom it admits, and admit those whom it bars.
func (s staffing) awaitBiennium(plan *job.Plan, n name, g job.Group) (_ job.Group, waits bool, err error) {
	have := plan.Snapshot.GroupByID(g.ID)
	_, waited, err := waitingUnits.Get(plan.Snapshot, string(g.ID))
	if err != nil || len(g.Members) > 0 || !plan.Turned && !waited {
		return g, false, err
	}
	w, now := s.wanted[n], bienniumOf(s.today)
	last, stays := s.rosterIn(n, now-2), s.unrenewed(n, w)
	if len(last.members) == 0 && (have == nil || have.Direct.Filter(func(member store.SubjectNum) bool {
		id := schema.NetID(plan.Snapshot.Subject(member).Name)
		return stays(id) || last.keeps(id)
	}).Empty()) {
		return g, false, nil
	}
	current := roster{keep: g.Keep}
	g.Members, g.Stays = last.members, stays
	g.Keep = func(id schema.NetID) bool { return last.keeps(id) || current.keeps(id) }
	g.Profile.Description += fmt.Sprintf(" It waits for the %d-%d biennium, and has its earlier members until then.", now, now+2)
	why := "no appointment of the %d biennium gives it a member"
	if len(w.budgets[now]) == 0 {
		why = "it covers no budget of the %d biennium"
	}
	plan.Warnf("%s waits with its earlier members, since "+why, g.ID, now)
	return g, true, nil
}

// unrenewed returns a test for the members whose place may have ended only because the feeds are
// late: their appointment ran out with the last biennium, or the feeds have dropped that biennium.
func (s staffing) unrenewed(n name, w *wanted) func(schema.NetID) bool {
	from, now := sources[n.source], bienniumOf(s.today)
	var lapsed []job.Person
	var listed, renewed bool
	for _, budget := range w.budgets[now-2] {
		people, found := s.lapsed[rosterKey{budget, now - 2, from, n.class}]
		lapsed, listed = append(lapsed, people...), listed || found
	}
	for _, budget := range w.budgets[now] {
		renewed = renewed || slices.ContainsFunc(allClasses, func(k class) bool { return len(s.rosters[rosterKey{budget, now, from, k}]) > 0 })
	}
	ranOut, eligible := s.among(func() []job.Person { return lapsed }), s.workers.eligible(from, w.facultyOnly)
	return func(id schema.NetID) bool {
		return !renewed && (!listed || ranOut(id)) && !s.workers.ended(id) && (eligible == nil || eligible(id))
	}
}

// keepWaits brings waitingUnits up to date. waiting tells of each unit-wide group that the plan
// sets. One that it leaves alone on the day of the turn, as for an invalid request, has yet to turn.
func (p *payroll) keepWaits(plan *job.Plan, waiting map[schema.GroupID]bool) (err error) {
	for g := range plan.Snapshot.Under(p.site.OrgStem()) {
		if _, set := waiting[g.ID]; plan.Turned && !set {
			n, ours := parseName(p.site, g.ID)
			waiting[g.ID] = ours && n.unitWide()
		}
	}
	err = waitingUnits.Scan(plan.Snapshot, "", func(key string, _ struct{}) bool {
		id := schema.GroupID(key)
		if waits, set := waiting[id]; set && !waits || plan.Snapshot.GroupByID(id) == nil {
			waitingUnits.Delete(plan.Change, key)
		}
		delete(waiting, id)
		return true
	})
	for _, id := range slices.Sorted(maps.Keys(waiting)) {
		if waiting[id] {
			err = errors.Join(err, waitingUnits.Put(plan.Change, string(id), struct{}{}))
		}
	}
	return err
}
