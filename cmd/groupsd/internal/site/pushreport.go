package site

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/groupsd/groupsd/server/push"
	"github.com/groupsd/groupsd/server/web/jobs"
)

const pushTarget = "Active Directory"

// pushOutcome words a push's report, or hands on its error.
func pushOutcome(r *push.Report, err error) (*Outcome, error) {
	if err != nil {
		return nil, err
	}
	var account lines
	for _, p := range r.Problems {
		account.addf("refused %s: %s", p.Name, p.Error)
	}
	if r.Hold != nil {
		for _, reason := range r.Hold.Reasons {
			account.addf("held: %s", reason)
		}
	}
	name := push.Name
	if r.DryRun {
		name += " (dry run; nothing was changed)"
	}
	groups, added, removed := countPushed(r.Changes)
	account.addf("%s: groups: %d created, %d updated, %d deleted; memberships: %d added, %d removed",
		name, groups[push.Create], groups[push.Update], groups[push.Delete], added, removed)
	o := &Outcome{
		Changes: pushChanges(r.Changes), Missing: listOf("people", r.Missing), Target: pushTarget,
		Account: account, Held: r.Hold != nil, Report: r,
	}
	if len(r.Problems) > 0 {
		o.Unmade = fmt.Errorf("%s refused the change to %d of the groups, first %s", pushTarget, len(r.Problems), r.Problems[0].Name)
	}
	return o, nil
}

func countPushed(changes []*push.Change) (groups map[push.Action]int, added, removed int) {
	groups = map[push.Action]int{}
	for _, c := range changes {
		groups[c.Action]++
		added, removed = added+len(c.Add), removed+len(c.Remove)
	}
	return groups, added, removed
}

func removalTallies(r push.Review) []jobs.Tally {
	groups, _, removed := countPushed(r.Removals)
	return []jobs.Tally{
		{What: "Groups", Before: r.Groups, Changed: groups[push.Update], Removed: groups[push.Delete]},
		{What: "Members", Before: r.Memberships, Removed: removed},
	}
}

func pushChanges(pushed []*push.Change) (changes []Change) {
	for _, c := range pushed {
		var details lines
		if c.OldName != "" {
			details.addf("rename from %s", c.OldName)
		}
		if c.Action == push.Update && len(c.Set) > 0 {
			details.addf("set %s", slices.Sorted(maps.Keys(c.Set)))
		}
		changes = append(changes, Change{Action: string(c.Action), Kind: "group", Name: c.Name, Details: details, Lists: []List{
			{Verb: "remove", Names: c.Remove, Spaced: true}, {Verb: "add", Names: c.Add, Spaced: true},
		}})
	}
	return changes
}

func pushNotes(s push.Status) (notes lines) {
	if s.Lag >= time.Minute {
		notes.addf("a change has waited %d min to reach %s", s.Lag/time.Minute, pushTarget)
	}
	if s.Refused > 0 {
		notes.addf("groups whose change is refused: %d", s.Refused)
	}
	if s.Missing > 0 {
		notes.addf("members with no account: %d", s.Missing)
	}
	return notes
}
