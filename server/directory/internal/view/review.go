package view

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/store"
)

// ReviewRow is what is stored of one group's reviews, under [ReviewKey].
type ReviewRow struct {
	// Every and Deadline are the terms that the group sets, since a time, for itself and those under it.
	Every    time.Duration `json:"every,omitempty"`
	Deadline time.Duration `json:"deadline,omitempty"`
	Since    store.Stamp   `json:"since,omitempty"`

	Confirmed store.Stamp `json:"confirmed,omitempty"`
	// Lapsed is when unconfirmed members last ended, or the group moved under a deadline.
	Lapsed store.Stamp `json:"lapsed,omitempty"`
}

// ReviewRecord is one confirmation. Its key is the group's [ReviewKey] and then its time.
type ReviewRecord struct {
	Time     store.Stamp        `json:"time"`
	By       store.Author       `json:"by"`
	Subjects []store.SubjectNum `json:"subjects"`
	Nested   []schema.GroupID   `json:"nested,omitempty"`
	// Departments holds those that the reviewer saw.
	Departments map[store.SubjectNum]string `json:"departments,omitempty"`
}

// Where reviews are kept.
var (
	ReviewRows    = store.NewTable[ReviewRow]("group-review")
	ReviewRecords = store.NewArchive[ReviewRecord]("group-review-record")
)

// ReviewKey goes by number, so that terms follow a rename and no new group inherits them.
func ReviewKey(n store.GroupNum) string { return fmt.Sprintf("%08x", uint32(n)) }

// Review tells when a group's members must next be confirmed.
type Review struct {
	// Every is the interval, as in "180d", and SetOn the group or stem that sets it.
	Every     string         `json:"every"`
	SetOn     schema.GroupID `json:"setOn"`
	Confirmed time.Time      `json:"confirmed,omitzero"`
	Due       time.Time      `json:"due"`
	Overdue   bool           `json:"overdue"`
	// Deadline, unless it is zero, is when those who are not confirmed end.
	Deadline time.Time `json:"deadline,omitzero"`
}

// ReviewOf returns g's next review, or nil if it has none or the caller may not know.
// Of several stems' terms the strictest hold, and none counts from before it was set.
func (v *View) ReviewOf(g *store.Group) (*Review, error) {
	if !policy.IsReviewed(g) || !v.Oversees(g) {
		return nil, nil
	}
	own, _, err := ReviewRows.Get(v.Snap, ReviewKey(g.Num))
	var r *Review
	var deadline store.Stamp
	for id := g.ID; id != "" && err == nil; id = id.Parent() {
		stem := v.Snap.GroupByID(id)
		if stem == nil || !policy.SetsTermsFor(stem, g) {
			continue
		}
		var terms ReviewRow
		if terms, _, err = ReviewRows.Get(v.Snap, ReviewKey(stem.Num)); terms.Every == 0 {
			continue
		}
		start := max(own.Confirmed, terms.Since, g.Created)
		if due := start.Time().Add(terms.Every); r == nil || due.Before(r.Due) {
			r = &Review{Every: span.Format(terms.Every), SetOn: id, Confirmed: own.Confirmed.Time(), Due: due}
		}
		if end := max(start, own.Lapsed) + store.Stamp(terms.Every+terms.Deadline); terms.Deadline > 0 && (deadline == 0 || end < deadline) {
			deadline = end
		}
	}
	if r == nil || err != nil {
		return nil, err
	}
	// A group that the caller can see to be empty, such as a stem, has nothing to confirm.
	if !v.Manages(g) || !v.DirectOf(g).Empty() || !g.Nested.Empty() {
		if r.Overdue = !v.Store.Now().Before(r.Due); deadline != 0 && v.MayLapse(g) {
			r.Deadline = deadline.Time()
		}
	}
	return r, nil
}

// NeedReviewable finds a group whose members the caller may confirm.
func (v *View) NeedReviewable(id schema.GroupID) (*store.Group, error) {
	g, err := v.NeedGroup(id)
	switch {
	case err != nil:
		return nil, err
	case !policy.IsReviewed(g):
		return nil, refusal.New(refusal.Unwilling, "%s has no members that are kept by hand, and so no review", id)
	case !v.Manages(g):
		return nil, refusal.New(refusal.InsufficientAccess, "%s: reviewing its members takes the admin or updater role", id)
	}
	return g, nil
}

// ReviewMark stands for the direct members and nested groups of g, which the caller manages.
func (v *View) ReviewMark(g *store.Group) string {
	var names []string
	for n := range v.DirectOf(g).All() {
		names = append(names, v.Snap.Subject(n).Member().String())
	}
	for n := range g.Nested.All() {
		names = append(names, v.Snap.Group(n).ID.Member().String())
	}
	slices.Sort(names)
	return fmt.Sprintf("%.10x", sha256.Sum256([]byte(strings.Join(names, " "))))
}

// DepartmentOf returns a person's department, and whether the caller sees it.
func (v *View) DepartmentOf(s *store.Subject) (string, bool) {
	if s.Kind != schema.PersonMember || s.State != store.Active || v.FacetsOf(s, policy.Unnamed)&policy.Role == 0 {
		return "", false
	}
	return s.Person().Department, true
}
