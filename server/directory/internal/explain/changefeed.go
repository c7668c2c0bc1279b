package explain

import (
	"errors"
	"time"

	"github.com/google/uuid"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/numset"
)

// ChangeKind tells what of a group has changed.
type ChangeKind string

// The kinds of change.
const (
	GroupChanged   ChangeKind = "group" // created, renamed or described anew
	MembersChanged ChangeKind = "membership"
	GroupDeleted   ChangeKind = "delete"
)

// Change says that a group is worth reading again. Those made together share a Seq.
type Change struct {
	Seq  uint64
	Time time.Time
	Kind ChangeKind
	ID   schema.GroupID
	UUID uuid.UUID
}

// ChangePage is a stretch of the change feed.
type ChangePage struct {
	Changes []Change
	Next    uint64 // where to resume
	More    bool
}

// ErrFeedPosition refuses a position from which the feed cannot be resumed.
var ErrFeedPosition = refusal.New(refusal.Unwilling, "the change feed cannot resume from that position; take its present position, then read the groups afresh")

const (
	logBatch = 256
	// maxLogScan bounds the work of one page, for a caller who sees few of the changes.
	maxLogScan = 64 * logBatch
)

// FeedPosition returns the position after every change in the view.
func (v Reader) FeedPosition() (uint64, error) { return v.Snap.Seq(), v.NeedBound() }

// Changes returns what has changed after a position: about limit changes, since
// those made together are never parted.
//
// Only a group's latest change of each kind is given. The feed thus tells no
// more than the timestamps that the caller may read today, and nothing of a time
// when the group drew on one that the caller may not view.
func (v Reader) Changes(after uint64, limit int) (*ChangePage, error) {
	if err := v.NeedBound(); err != nil {
		return nil, err
	}
	if after > v.Snap.Seq() {
		return nil, ErrFeedPosition
	}
	page := &ChangePage{Next: after}
	for {
		entries, err := v.Store.Log(v.Snap, page.Next, logBatch)
		if errors.Is(err, store.ErrForgotten) {
			return nil, ErrFeedPosition
		}
		if err != nil || len(entries) == 0 {
			return page, err
		}
		for i := range entries {
			if page.More = len(page.Changes) >= limit || page.Next-after >= maxLogScan; page.More {
				return page, nil
			}
			page.Changes, page.Next = v.appendChanges(page.Changes, &entries[i]), entries[i].Seq
		}
	}
}

func (v Reader) appendChanges(changes []Change, e *store.Entry) []Change {
	add := func(kind ChangeKind, id schema.GroupID, regid uuid.UUID) {
		changes = append(changes, Change{e.Seq, e.Time.Time(), kind, id, regid})
	}
	for _, deleted := range e.Deleted {
		add(GroupDeleted, deleted.ID, deleted.UUID)
	}
	for n := range e.Described.All() {
		if g := v.Snap.Group(n); g != nil && !g.Gone && g.Modified <= e.Time {
			add(GroupChanged, g.ID, g.UUID)
		}
	}
	for n := range numset.Union(e.Rosters[:]).Union(e.Rolls).All() {
		if g := v.Snap.Group(n); g != nil && !g.Gone && v.SeesRosterChange(e, g) && v.RosterModified(g) <= e.Time {
			add(MembersChanged, g.ID, g.UUID)
		}
	}
	return changes
}
