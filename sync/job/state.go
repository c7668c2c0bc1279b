package job

import (
	"errors"
	"time"

	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/feed"
)

// Result is how a run ended. The values are stored.
type Result string

// The results. Approved and Rejected replace Held once it has been reviewed.
const (
	Applied   Result = "applied"
	Unchanged Result = "unchanged"
	Held      Result = "held"
	Failed    Result = "failed"
	Approved  Result = "approved"
	Rejected  Result = "rejected"
)

// Report is the account of one run.
type Report struct {
	Job    string `json:"job"`
	Result Result `json:"result"`
	// DryRun marks a Result that would have been.
	DryRun   bool      `json:"dry_run,omitempty"`
	AsOf     string    `json:"as_of"`
	Started  time.Time `json:"started"`
	Finished time.Time `json:"finished"`
	Error    string    `json:"error,omitempty"`
	// MaybeMade marks a failure after which the cluster may yet have the change.
	MaybeMade bool `json:"maybe_made,omitempty"`
	// Reasons tell why the run was held. HoldID is the same for two holds of the same change.
	Reasons []string       `json:"reasons,omitempty"`
	HoldID  string         `json:"hold_id,omitempty"`
	Feeds   []feed.Summary `json:"feeds,omitempty"`
	Account
	// AppliedAtOnce counts what a held run did not leave waiting.
	AppliedAtOnce []Count `json:"applied_at_once,omitempty"`
	// Effects are worked out only for a dry run, and for a hold when it is shown.
	Effects []Effect `json:"effects,omitempty"`
}

// State is what the store keeps of a job. It is zero for one that has never run.
type State struct {
	Last *Report `json:"last_run,omitempty"`
	// Current is when the data that is served was read from the feeds.
	Current time.Time `json:"current_as_of,omitzero"`
	// Hold is the run that waits for review.
	Hold *Report `json:"hold,omitempty"`
	// Shown is the ID of the hold that was last shown, which a later run may have replaced.
	Shown string `json:"shown,omitempty"`
}

var states = store.NewTable[State]("job-state")

// record is all that the store keeps of a job, apart from a held change.
type record struct {
	State
	feeds deliveries
}

func recordOf(snap *store.Snapshot, name string) (r record, err error) {
	if r.State, err = StateOf(snap, name); err == nil {
		r.feeds, err = deliveriesOf(snap, name, r.State)
	}
	if r.Hold != nil { // an earlier release may have held it
		r.stall(r.Hold.AsOf)
	}
	return r, err
}

// lastRead is [Plan.LastRead].
func (r record) lastRead() time.Time {
	if day, err := time.Parse(time.DateOnly, r.feeds.AsOf); err == nil {
		return day
	}
	return Day(r.Current)
}

func (r record) put(change *store.ChangeSet, name string) error {
	r.feeds.Current, r.feeds.HoldID = r.Current, ""
	if r.Hold != nil {
		r.feeds.HoldID = r.Hold.HoldID
	}
	return errors.Join(states.Put(change, name, r.State), deliveryTable.Put(change, name, r.feeds))
}

// StateOf returns the state of the job with a name.
func StateOf(snap *store.Snapshot, name string) (State, error) {
	state, _, err := states.Get(snap, name)
	return state, err
}
