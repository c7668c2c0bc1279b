package explain

import (
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/view"
)

// DeletedGroup is one that the caller was an admin of, or of whose stem the caller is one.
type DeletedGroup struct {
	GroupSummary
	Deleted time.Time `json:"deleted"`
	// Change is the number of the change that deleted it.
	Change uint64 `json:"change"`
	// Restorable is set while it can be brought back.
	Restorable bool `json:"restorable"`
}

// ListDeleted returns the deleted groups whose IDs start with prefix, in order of ID and then of time.
func (v Reader) ListDeleted(prefix string) ([]DeletedGroup, error) {
	groups, err := v.DeletedGroups(prefix)
	listed := []DeletedGroup{}
	for _, d := range groups {
		when := d.Deletion.Time.Time()
		listed = append(listed, DeletedGroup{summarise(d.Group), when, d.Deletion.Seq, v.Store.Now().Sub(when) <= view.UndeleteWindow})
	}
	return listed, err
}

// DeletedHistory is like [Reader.History] for the last deleted group of an ID or, unless
// change is 0, the one that this change deleted. Only its admins read of its members.
func (v Reader) DeletedHistory(id schema.GroupID, change uint64) ([]Event, error) {
	deleted, err := v.NeedDeleted(id, change)
	if err != nil {
		return nil, err
	}
	return v.historyOf(v.Remains(deleted))
}
