// Package personid keeps the questions that the people job has about changed
// person_ids, and an operator's answers to them.
package personid

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// Question asks whether a row with someone's NetID and name, and another person_id, is theirs.
type Question struct {
	ID string `json:"id"`
	// Since is the day, as YYYY-MM-DD, of the first run that asked.
	Since string `json:"since"`
	// Held is set until a run that asks it is applied or approved.
	Held bool `json:"held,omitempty"`
}

// Verdict is what an operator says of such a row. The values are stored.
type Verdict string

// The verdicts.
const (
	Same      Verdict = "same"
	Different Verdict = "different"
)

// Answer holds for one person_id only.
type Answer struct {
	ID      string  `json:"id"`
	Verdict Verdict `json:"verdict"`
}

// Both tables are keyed by subject number. They are apart so that approving a held run overwrites no answer.
var (
	Questions = store.NewTable[Question]("people-id-question")
	Answers   = store.NewTable[Answer]("people-id-answer")
)

// Waiting is a question as an operator sees it.
type Waiting struct {
	NetID schema.NetID `json:"netid"`
	Since string       `json:"since"`
	// Verdict is set from when it is given until a run has applied it.
	Verdict Verdict `json:"answer,omitempty"`

	key, id string
}

// List returns the questions, the oldest first. It names hidden people, so it is for service administrators alone.
func List(snap *store.Snapshot) (all []Waiting, err error) {
	err = Questions.Scan(snap, "", func(key string, q Question) bool {
		n, _ := strconv.ParseUint(key, 10, 32)
		if s := snap.Subject(store.SubjectNum(n)); s.State != store.Retired {
			all = append(all, Waiting{NetID: schema.NetID(s.Name), Since: q.Since, key: key, id: q.ID})
		}
		return true
	})
	for i := range all {
		a, _, failure := Answers.Get(snap, all[i].key)
		if err = errors.Join(err, failure); a.ID == all[i].id {
			all[i].Verdict = a.Verdict
		}
	}
	slices.SortFunc(all, func(a, b Waiting) int { return cmp.Or(cmp.Compare(a.Since, b.Since), cmp.Compare(a.NetID, b.NetID)) })
	return all, err
}

// Decide records a verdict on the questions about some NetIDs or, given none, on
// all that have no answer. The next people run acts on it. It returns how many there were.
func Decide(ctx context.Context, s *store.Store, verdict Verdict, ids []schema.NetID) (count int, err error) {
	_, err = s.Update(ctx, func(snap *store.Snapshot) (*store.ChangeSet, error) {
		all, err := List(snap)
		if err != nil {
			return nil, err
		}
		for _, id := range ids {
			if !slices.ContainsFunc(all, func(w Waiting) bool { return w.NetID == id }) {
				return nil, fmt.Errorf("%s has no changed person_id that waits; 'groupsd status' lists those who have", id)
			}
		}
		change := &store.ChangeSet{Author: store.Author{Process: "command"}, Reason: "answered for a changed person_id: " + string(verdict)}
		for _, w := range all {
			if slices.Contains(ids, w.NetID) || len(ids) == 0 && w.Verdict == "" {
				err = errors.Join(err, Answers.Put(change, w.key, Answer{w.id, verdict}))
			}
		}
		if count = len(change.Rows); count == 0 && err == nil {
			err = errors.New("no changed person_id waits for an answer")
		}
		return change, err
	})
	return count, err
}
