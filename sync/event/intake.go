package event

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/course"
	"github.com/groupsd/groupsd/sync/internal/identity"
	"github.com/groupsd/groupsd/sync/internal/mark"
	"github.com/groupsd/groupsd/sync/job"
)

// Intake applies events to a store. It keeps nothing itself, so any number may
// be in use at once. It does not ask who sent an event.
type Intake struct {
	Store  *store.Store
	Config Config
	// Zone is the campus's time zone, which decides the day of an event.
	Zone *time.Location
	// Author is what history records. Its Process is "events" if it names no one.
	Author store.Author
	// Observe, if set, is given the result of each change set once that is durable.
	Observe func(Result)
}

func (in *Intake) author() store.Author { return cmp.Or(in.Author, store.Author{Process: "events"}) }

// message is one event, not yet read.
type message struct {
	// Origin tells an operator where to find it, as in "adds.jsonl: line 3".
	Origin string
	Data   []byte
}

// Result counts events by what became of them.
type Result struct {
	// Applied changed a group.
	Applied int `json:"applied"`
	// Unchanged asked for what was so already, or dropped someone who teaches the section.
	Unchanged int `json:"unchanged"`
	// Stale are duplicates, or older than another event for the same person and section.
	Stale int `json:"stale"`
	// Overtaken are older than the enrollments feed that was last applied.
	Overtaken int `json:"overtaken"`
	// Frozen are dated after their quarter's last day.
	Frozen int `json:"frozen"`
	// Waiting name a section that is not known yet.
	Waiting int `json:"waiting"`
	// SetAside are malformed. Problems holds the first hundred of them.
	SetAside int         `json:"set_aside"`
	Problems []Malformed `json:"problems,omitempty"`
}

const maxProblems = 100

// Total returns the number of events.
func (r Result) Total() int {
	return r.Applied + r.Unchanged + r.Stale + r.Overtaken + r.Frozen + r.Waiting + r.SetAside
}

func (r *Result) add(s Result) {
	r.Applied += s.Applied
	r.Unchanged += s.Unchanged
	r.Stale += s.Stale
	r.Overtaken += s.Overtaken
	r.Frozen += s.Frozen
	r.Waiting += s.Waiting
	r.SetAside += s.SetAside
	r.Problems = append(r.Problems, s.Problems[:min(len(s.Problems), maxProblems-len(r.Problems))]...)
}

var errTooLong = errors.New("it is longer than events.max_event_bytes allows")

// apply takes messages in one change set, and returns once that is durable. A
// malformed one is set aside and is no error. After an error none was taken.
func (in *Intake) apply(ctx context.Context, messages []message) (Result, error) {
	var result Result
	var malformed []Malformed
	_, err := in.Store.Update(ctx, func(snap *store.Snapshot) (*store.ChangeSet, error) {
		naming, err := course.StoredNaming(snap)
		if err != nil {
			return nil, err
		}
		var events []event
		events, malformed = in.parseAll(messages, naming)
		b := &batch{Intake: in, snap: snap, now: in.Store.Now(), marks: map[mark.Place]mark.Mark{}, fed: map[course.Term]time.Time{}}
		change, err := b.plan(events)
		if err != nil {
			return nil, err
		}
		result = b.result
		return change, setAside(snap, change, malformed, in.Config.MaxSetAside)
	})
	if err != nil {
		return Result{}, err
	}
	result.add(Result{SetAside: len(malformed), Problems: malformed})
	if in.Observe != nil {
		in.Observe(result)
	}
	return result, nil
}

func (in *Intake) parseAll(messages []message, naming course.Naming) (events []event, malformed []Malformed) {
	now := in.Store.Now()
	for _, m := range messages {
		e, err := event{}, errTooLong
		if len(m.Data) <= in.Config.MaxEventBytes {
			e, err = parse(m.Data, naming)
		}
		if err != nil {
			malformed = append(malformed, newMalformed(m, err, now))
		} else {
			events = append(events, e)
		}
	}
	return events, malformed
}

// batch is one planning of some events.
type batch struct {
	*Intake
	snap     *store.Snapshot
	now      time.Time
	calendar course.Calendar
	names    identity.Names
	fed      map[course.Term]time.Time
	// marks holds those that the batch writes.
	marks  map[mark.Place]mark.Mark
	result Result
}

func (b *batch) plan(events []event) (_ *store.ChangeSet, err error) {
	if b.calendar, err = course.StoredCalendar(b.snap); err != nil {
		return nil, err
	}
	if b.names, err = identity.NamesIn(b.snap); err != nil {
		return nil, err
	}
	for _, e := range events {
		outcome, err := b.take(e)
		if err != nil {
			return nil, err
		}
		*outcome++
	}
	change := &store.ChangeSet{Author: b.author()}
	places := slices.SortedFunc(maps.Keys(b.marks), func(p, q mark.Place) int {
		return cmp.Or(cmp.Compare(p.Group, q.Group), cmp.Compare(p.NetID, q.NetID))
	})
	for _, p := range places {
		m := b.marks[p]
		if err := mark.Put(change, p, m); err != nil {
			return nil, err
		}
		member, fixed := b.standing(p)
		if fixed || member != m.Drop {
			continue
		}
		if n := len(change.Groups); n == 0 || change.Groups[n-1].ID != p.Group {
			change.Groups = append(change.Groups, store.GroupChange{ID: p.Group})
		}
		if c := &change.Groups[len(change.Groups)-1]; m.Drop {
			c.Remove = append(c.Remove, p.NetID.Member())
		} else {
			c.Add = append(c.Add, p.NetID.Member())
		}
	}
	return change, nil
}

// standing tells whether a place is filled in the snapshot, and whether events
// cannot change it: its group does not exist, or the person teaches it.
func (b *batch) standing(p mark.Place) (member, fixed bool) {
	g, person := mark.Section(b.snap, p.Group), b.snap.Person(p.NetID)
	if g == nil || person == nil {
		return false, g == nil
	}
	return g.Direct.Has(person.Num), g.Instructors.Has(person.Num)
}

// take notes an event's mark, and returns the count that the event belongs in.
func (b *batch) take(e event) (*int, error) {
	e.Group = cmp.Or(e.section.Find(b.snap), e.Group)
	day := job.Day(e.time.In(b.Zone))
	if b.calendar.Frozen(e.section.Term, day) {
		return &b.result.Frozen, nil
	}
	next := mark.Mark{Drop: e.drop, Time: store.StampOf(e.time), Day: store.StampOf(day), Received: store.StampOf(b.now)}
	next.Rank = min(next.Time, store.StampOf(b.now.Add(time.Duration(b.Config.MaxAhead))))

	if e.NetID = b.names.Meant(e.NetID, e.time); e.NetID == "" {
		return &b.result.Stale, nil
	}
	member, fixed := b.standing(e.Place)
	last, found := b.marks[e.Place]
	if found {
		member = !last.Drop
	} else {
		var err error
		if last, found, err = b.storedMark(e.Place); err != nil {
			return nil, err
		}
	}
	if found {
		var newer bool
		if next, newer = last.Succeed(next); !newer {
			return &b.result.Stale, nil
		}
	}
	if mark.Section(b.snap, e.Group) == nil {
		b.marks[e.Place] = next
		return &b.result.Waiting, nil
	}
	if fed, err := b.fedUntil(e); err != nil || !next.Outranks(fed) {
		return &b.result.Overtaken, err
	}
	if b.marks[e.Place] = next; fixed || member != e.drop {
		return &b.result.Unchanged, nil
	}
	return &b.result.Applied, nil
}

// storedMark returns the latest mark of a place, under any NetID that its person has had.
func (b *batch) storedMark(p mark.Place) (last mark.Mark, found bool, err error) {
	if s := b.snap.Person(p.NetID); s == nil || s.NameModified == s.Created { // never renamed
		return mark.Get(b.snap, p)
	}
	err = mark.Each(b.snap, p.Group, func(other mark.Place, m mark.Mark) {
		if b.names.Meant(other.NetID, m.Rank.Time()) != p.NetID {
			return
		}
		if found {
			m, _ = last.Succeed(m)
		}
		last, found = m, true
	})
	return last, found, err
}

func (b *batch) fedUntil(e event) (time.Time, error) {
	if fed, known := b.fed[e.section.Term]; known {
		return fed, nil
	}
	progress, err := mark.ProgressOf(b.snap, mark.TermOf(e.Group))
	b.fed[e.section.Term] = progress.Fed
	return progress.Fed, err
}
