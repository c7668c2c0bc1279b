package event

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/mark"
)

// Waiting is an event whose section is not known yet.
type Waiting struct {
	Group    schema.GroupID `json:"group"`
	NetID    schema.NetID   `json:"netid"`
	Action   string         `json:"action"`
	Time     time.Time      `json:"time"`
	Received time.Time      `json:"received"`
}

// ListWaiting returns the latest event for each person and unknown section. It
// names students, so it is for service administrators alone.
func ListWaiting(snap *store.Snapshot) ([]Waiting, error) {
	waiting := []Waiting{}
	var group schema.GroupID
	var known bool
	err := mark.Each(snap, "", func(p mark.Place, m mark.Mark) {
		if p.Group != group {
			group, known = p.Group, mark.Section(snap, p.Group) != nil
		}
		if known {
			return
		}
		w := Waiting{Group: p.Group, NetID: p.NetID, Action: "add", Time: m.Time.Time(), Received: m.Received.Time()}
		if m.Drop {
			w.Action = "drop"
		}
		waiting = append(waiting, w)
	})
	return waiting, err
}

// Malformed is an event that was set aside.
type Malformed struct {
	Received time.Time `json:"received"`
	Origin   string    `json:"origin"`
	Cause    string    `json:"cause"`
	// Text is the start of the event.
	Text string `json:"text"`
}

// keptBytes is several times the length of a usual event.
const keptBytes = 1024

func newMalformed(m message, cause error, now time.Time) Malformed {
	text := strings.ToValidUTF8(string(m.Data[:min(len(m.Data), keptBytes)]), "\ufffd")
	return Malformed{Received: now.UTC(), Origin: m.Origin, Cause: cause.Error(), Text: text}
}

// key makes a repeated event replace its forerunner.
func (m Malformed) key() string {
	sum := sha256.Sum256([]byte(m.Text))
	return hex.EncodeToString(sum[:12])
}

// asideRow is a [Malformed] with its position among those received together.
type asideRow struct {
	Malformed
	Position int `json:"position"`
}

var asides = store.NewTable[asideRow]("event-set-aside")

func readAsides(snap *store.Snapshot) (map[string]asideRow, error) {
	rows := map[string]asideRow{}
	return rows, asides.Scan(snap, "", func(key string, row asideRow) bool {
		rows[key] = row
		return true
	})
}

func oldestFirst(rows map[string]asideRow) []asideRow {
	return slices.SortedFunc(maps.Values(rows), func(a, b asideRow) int {
		return cmp.Or(a.Received.Compare(b.Received), cmp.Compare(a.Position, b.Position))
	})
}

func setAside(snap *store.Snapshot, change *store.ChangeSet, malformed []Malformed, limit int) error {
	if len(malformed) == 0 {
		return nil
	}
	rows, err := readAsides(snap)
	if err != nil {
		return err
	}
	for i, m := range malformed {
		row := asideRow{m, i}
		rows[m.key()] = row
		if err := asides.Put(change, m.key(), row); err != nil {
			return err
		}
	}
	if len(rows) > limit {
		for _, row := range oldestFirst(rows)[:len(rows)-limit] {
			asides.Delete(change, row.key())
		}
	}
	return nil
}

// ListSetAside returns the malformed events, oldest first. It may name students,
// so it is for service administrators alone.
func ListSetAside(snap *store.Snapshot) ([]Malformed, error) {
	rows, err := readAsides(snap)
	list := make([]Malformed, 0, len(rows))
	for _, row := range oldestFirst(rows) {
		list = append(list, row.Malformed)
	}
	return list, err
}

// ClearSetAside forgets the malformed events, and returns how many there were.
func (in *Intake) ClearSetAside(ctx context.Context) (cleared int, err error) {
	_, err = in.Store.Update(ctx, func(snap *store.Snapshot) (*store.ChangeSet, error) {
		rows, err := readAsides(snap)
		change := &store.ChangeSet{Author: in.author()}
		for key := range rows {
			asides.Delete(change, key)
		}
		cleared = len(rows)
		return change, err
	})
	return cleared, err
}

// Backlog counts the events that were taken but not applied.
type Backlog struct {
	Waiting  int `json:"waiting"`
	SetAside int `json:"set_aside"`
}

// BacklogOf returns the backlog in a snapshot.
func BacklogOf(snap *store.Snapshot) (Backlog, error) {
	waiting, err := ListWaiting(snap)
	if err != nil {
		return Backlog{}, err
	}
	rows, err := readAsides(snap)
	return Backlog{len(waiting), len(rows)}, err
}
