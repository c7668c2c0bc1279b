package people

import (
	"errors"
	"hash/fnv"
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/internal/personid"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/job"
)

// inquiry is what a plan knows of the rows that keep someone's NetID and name, and change
// their person_id. Nothing in the feed tells a correction from a namesake, so an operator must.
type inquiry struct {
	// before holds the questions that are stored, and asked those of this feed.
	before, asked map[store.SubjectNum]personid.Question
	// answers holds those that fit this feed's rows.
	answers map[store.SubjectNum]personid.Answer
	// fresh counts the questions that no applied run has asked.
	fresh int
}

// likeness digests a name without its middle names, case, accents and punctuation.
func likeness(p *schema.Person) uint64 {
	first, _, _ := strings.Cut(schema.Fold(p.GivenName), " ")
	sum := fnv.New64a()
	sum.Write([]byte(schema.FoldLoosely(first) + " " + schema.FoldLoosely(p.FamilyName)))
	return sum.Sum64()
}

// resembles reports whether nothing in the row's name tells it apart from s, who may be nil.
func (pl *planning) resembles(e *entry, s *store.Subject) bool {
	switch {
	case s == nil:
		return false
	case slices.Contains(e.doubt.unreadable, "given_name"), slices.Contains(e.doubt.unreadable, "family_name"):
		return true
	case s.State == store.Left:
		return pl.leavers[s.Num].Likeness == likeness(&e.Person)
	}
	return likeness(new(s.Person())) == likeness(&e.Person)
}

// rowOf returns the row with someone's NetID, or nil.
func (pl *planning) rowOf(s *store.Subject) *entry {
	if at, listed := pl.roll.Find(schema.NetID(s.Name)); listed {
		return pl.rows[at]
	}
	return nil
}

func (pl *planning) readAnswers() (err error) {
	in := &pl.inquiry
	in.asked = map[store.SubjectNum]personid.Question{}
	if in.before, err = readBySubject(personid.Questions, pl.Snapshot); err != nil {
		return err
	}
	in.answers, err = readBySubject(personid.Answers, pl.Snapshot)
	for _, n := range sortedKeys(in.answers) {
		if e := pl.rowOf(pl.Snapshot.Subject(n)); e == nil || e.id != in.answers[n].ID || e.doubt.disputed {
			delete(in.answers, n)
			personid.Answers.Delete(pl.Change, keyOf(n))
		}
	}
	return err
}

// question makes each row wait that would end or rename the holder of its NetID, and may be theirs.
// It holds the run for person_ids that seem to have slipped against the other columns.
func (pl *planning) question(claims []*claim) {
	slipped := false
	for _, c := range claims {
		for _, e := range c.rows {
			holder := pl.holder(e.NetID)
			if !pl.resembles(e, holder) || pl.inquiry.answers[holder.Num].Verdict == personid.Different ||
				pl.idOf(holder) == "" && (!c.renames() || pl.returnedWithoutID(c.free[0], e)) {
				continue
			}
			q, known := pl.inquiry.before[holder.Num]
			if !known || q.ID != e.id {
				q = personid.Question{ID: e.id, Since: pl.today.Format(time.DateOnly), Held: true}
			}
			if q.Held {
				pl.inquiry.fresh++
				if c.renames() && !pl.resembles(e, c.free[0]) && !slipped {
					slipped = true
					pl.Holdf("%s: line %d has the NetID and name of one person, and the %s of another", pl.file, e.line, idColumn)
				}
			}
			pl.waiting[e.NetID], pl.inquiry.asked[holder.Num] = true, q
			pl.Warnf("%s: line %d: %s has the same name and another %s, so the row waits for 'groupsd person same %[3]s' or 'groupsd person different %[3]s'",
				pl.file, e.line, e.NetID, idColumn)
		}
	}
}

// keepQuestions stores those that were asked, and drops the rest unless their answers must wait.
func (pl *planning) keepQuestions() (err error) {
	in := &pl.inquiry
	for _, n := range sortedKeys(in.asked) {
		if q := in.asked[n]; q.Held {
			q.Held = false
			err = errors.Join(err, personid.Questions.Put(pl.Change, keyOf(n), q))
		}
	}
	for _, n := range sortedKeys(in.before) {
		_, asked := in.asked[n]
		a, answered := in.answers[n]
		s := pl.Snapshot.Subject(n)
		if e := pl.rowOf(s); asked || answered && (pl.waiting[e.NetID] || e.invalid && s.State == store.Left && a.Verdict == personid.Same) {
			continue
		}
		personid.Questions.Delete(pl.Change, keyOf(n))
		if answered {
			personid.Answers.Delete(pl.Change, keyOf(n))
		}
	}
	return err
}

// askAtOnce stores the questions of a held run, so that they can be answered while it waits.
func (pl *planning) askAtOnce(u *job.Urgent) (err error) {
	for _, n := range sortedKeys(pl.inquiry.asked) {
		if q := pl.inquiry.asked[n]; q != pl.inquiry.before[n] {
			err = errors.Join(err, personid.Questions.Put(u.Change, keyOf(n), q))
		}
	}
	return err
}
