package explain

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// Concern is a reason to look twice at a member.
type Concern string

// The concerns, the gravest first. NewRole stands in for NewDepartment where no review has seen the earlier one.
const (
	HasLeft       Concern = "has left"
	NewDepartment Concern = "changed department"
	NewRole       Concern = "changed title, department or affiliation"
)

// Reviewed is a direct member or a nested group, with what the caller may know that bears on keeping it.
type Reviewed struct {
	Membership
	Name       string  `json:"name,omitempty"`
	Department string  `json:"department,omitempty"`
	Concern    Concern `json:"concern,omitempty"`
}

// Confirmation tells who confirmed which members.
type Confirmation struct {
	Time time.Time `json:"time"`
	// By is as the Author of an [Event].
	By      string   `json:"by"`
	Members []string `json:"members"`
}

// ReviewSheet is what a reviewer of a group reads.
type ReviewSheet struct {
	// Mark stands for this list of members.
	Mark string `json:"mark"`
	// Every and Deadline are the terms that the group itself sets, as in "180d".
	Every    string `json:"every,omitempty"`
	Deadline string `json:"deadline,omitempty"`
	// Members come with those of concern first.
	Members []Reviewed `json:"members"`
	// Confirmations are those that are kept, the newest first.
	Confirmations []Confirmation `json:"confirmations"`
}

// ReviewSheet returns a group's, for one who manages it.
func (v Reader) ReviewSheet(id schema.GroupID) (*ReviewSheet, error) {
	g, err := v.NeedReviewable(id)
	if err != nil {
		return nil, err
	}
	sheet := &ReviewSheet{Mark: v.ReviewMark(g), Members: []Reviewed{}, Confirmations: []Confirmation{}}
	own, _, errRow := view.ReviewRows.Get(v.Snap, view.ReviewKey(g.Num))
	if own.Every != 0 {
		sheet.Every = span.Format(own.Every)
	}
	if own.Deadline != 0 {
		sheet.Deadline = span.Format(own.Deadline)
	}
	var last view.ReviewRecord
	errRecords := view.ReviewRecords.Scan(v.Store, view.ReviewKey(g.Num), func(_ string, r view.ReviewRecord) bool {
		last, sheet.Confirmations = r, slices.Insert(sheet.Confirmations, 0, v.confirmation(g, &r))
		return true
	})
	direct, errDirect := v.DirectMembers(id)
	steps, errHistory := v.Store.History(v.Snap, g.Num)
	added := map[store.SubjectNum]store.Stamp{}
	for _, step := range slices.Backward(steps) {
		for n := range step.Added.Minus(step.Unsuspended).All() {
			added[n] = step.Time
		}
	}
	for _, m := range direct {
		r := Reviewed{Membership: m}
		if s := v.Snap.Named(m.Member); s != nil {
			department, seen := v.DepartmentOf(s)
			switch was, known := last.Departments[s.Num]; {
			case seen && known && was != department:
				r.Concern = NewDepartment
			case seen && !known && s.RoleModified > max(added[s.Num], last.Time, s.Created):
				r.Concern = NewRole
			}
			r.Name, r.Department = v.shownName(s), department
		}
		if m.Inactive {
			r.Concern = HasLeft
		}
		sheet.Members = append(sheet.Members, r)
	}
	rank := func(r Reviewed) int { return slices.Index([]Concern{HasLeft, NewDepartment, NewRole, ""}, r.Concern) }
	slices.SortFunc(sheet.Members, func(a, b Reviewed) int {
		return cmp.Or(rank(a)-rank(b), cmp.Compare(a.Member.Kind, b.Member.Kind), cmp.Compare(a.Member.Name, b.Member.Name))
	})
	return sheet, errors.Join(errRow, errRecords, errDirect, errHistory)
}

func (v Reader) confirmation(g *store.Group, r *view.ReviewRecord) Confirmation {
	c := Confirmation{Time: r.Time.Time(), By: r.By.Process, Members: []string{}}
	if by := v.Snap.Subject(r.By.Subject); by != nil {
		if c.By = view.PastName(by); !v.ShowsAuthor(by, g, &store.Step{After: &g.Definition}) {
			c.By = view.Withheld
		}
	}
	for _, n := range r.Subjects {
		c.Members = append(c.Members, view.PastName(v.Snap.Subject(n)))
	}
	for _, id := range r.Nested {
		c.Members = append(c.Members, id.Member().String())
	}
	slices.Sort(c.Members)
	return c
}

// Overdue is a group whose review is.
type Overdue struct {
	GroupSummary
	Review *view.Review `json:"review"`
}

// OverdueGroups returns, in order of ID, those that the caller manages or has under its stems.
func (v Reader) OverdueGroups(prefix string) ([]Overdue, error) {
	groups := []Overdue{}
	if err := v.NeedBound(); err != nil {
		return nil, err
	}
	for n := range v.Snap.Curated().All() {
		if g := v.Snap.Group(n); strings.HasPrefix(string(g.ID), prefix) {
			if r, err := v.ReviewOf(g); err != nil {
				return nil, err
			} else if r != nil && r.Overdue {
				groups = append(groups, Overdue{summarise(g), r})
			}
		}
	}
	slices.SortFunc(groups, func(a, b Overdue) int { return cmp.Compare(a.ID, b.ID) })
	return groups, nil
}
