package view

import (
	"cmp"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/store"
)

// Undoable reports whether a step is one that can be undone. A job would only make its own again.
func Undoable(step *store.Step) bool { return !strings.HasPrefix(step.Author.Process, "job:") }

// UndeleteWindow is how long a deleted group can be brought back.
const UndeleteWindow = 30 * span.Day

// DeletedGroups returns those whose IDs start with prefix and that the caller may
// know of, in order of ID and then of time.
func (v *View) DeletedGroups(prefix string) ([]store.Deleted, error) {
	if err := v.NeedBound(); err != nil {
		return nil, err
	}
	groups, err := v.Store.DeletedGroups(v.Snap, prefix)
	return slices.DeleteFunc(groups, func(d store.Deleted) bool { return !v.MayUndelete(&d) }), err
}

// NeedDeleted finds the last group of an ID that the caller may know was deleted
// or, unless change is 0, the one that this change deleted.
func (v *View) NeedDeleted(id schema.GroupID, change uint64) (*store.Deleted, error) {
	groups, err := v.DeletedGroups(string(id) + "\x00")
	for _, d := range slices.Backward(groups) {
		if change == 0 || d.Deletion.Seq == change {
			return &d, err
		}
	}
	return nil, cmp.Or[error](err, refusal.New(refusal.NoSuchObject, "%s: there is no such deleted group of which you were an admin", id))
}
