package site

import (
	"fmt"

	"github.com/groupsd/groupsd/internal/hold"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/web/jobs"
	"github.com/groupsd/groupsd/sync/feed"
)

// Review is a hold of any job, put into words. It names people and rosters, so
// it is for service administrators alone.
type Review struct {
	hold.Record
	// AsOf is the day that the job took as today, if it takes one.
	AsOf string
	// These sentences tell what is in force while the hold waits, and what approving does.
	Meanwhile, OnApproval string
	// Account and Tallies count the change, as lines and as a table.
	Account []string
	Tallies []jobs.Tally
	Feeds   []feed.Summary
	// Notes tell what should be mended, and Effects what would become of self-service groups.
	Notes, Effects []string
	Changes        []Change
	// Report is the same in the job's own form, for JSON.
	Report any
}

// Outcome is what a job did on a reviewer's word, or on a command.
type Outcome struct {
	// Changes are listed only by a job that may do other than what was shown.
	Changes []Change
	// Missing are the people who were left out, since Target lacks them.
	Missing List
	Target  string
	Account []string
	// Held is set if a hold waits afterwards.
	Held bool
	// Unmade tells of a part that failed while the rest was made.
	Unmade error
	// Report is the same in the job's own form, for JSON.
	Report any
}

// Change is what happens to one person or group.
type Change struct {
	Action, Kind, Name string
	// Fields are the values that change, and Details phrases such as "rename from x".
	Fields, Details []string
	Lists           []List
}

// List holds the members to whom one thing happens.
type List struct {
	Verb  string
	Names []string
	// Spaced is set if a name may have spaces, as a DN may.
	Spaced bool
}

func listOf(verb string, ids []schema.NetID) List {
	l := List{Verb: verb, Names: make([]string, len(ids))}
	for i, id := range ids {
		l.Names[i] = string(id)
	}
	return l
}

// lines collects the sentences of an account.
type lines []string

func (l *lines) addf(format string, args ...any) { *l = append(*l, fmt.Sprintf(format, args...)) }
