package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
)

// The lengths at which lists are shortened, without --all.
const (
	reviewLines = 100
	reviewNames = 20
)

func (s *session) printReview(name string, r *site.Review, all bool) {
	asOf := ""
	if r.AsOf != "" {
		asOf = ", as of " + r.AsOf
	}
	s.linef("%s: held at %s%s (hold %s)", name, s.campusTime(r.Started), asOf, r.ID)
	s.printAccount(r.Reasons, r.Account)
	for _, f := range r.Feeds {
		s.linef("  read %s of %s: %d rows", f.Name, s.campusTime(f.Time), f.Rows)
	}
	s.printSome(r.Notes, len(r.Notes), "")
	s.printSome(r.Effects, allowance(reviewLines, len(r.Effects), all), "--all")
	s.printChanges(r.Changes, all)
}

// conclude prints what a job did, and returns the error that gives the exit status.
func (s *session) conclude(name string, o *site.Outcome, asJSON, all bool) (err error) {
	if asJSON {
		err = s.printJSON(o.Report)
	} else {
		s.printOutcome(o, all)
	}
	switch {
	case o.Unmade != nil:
		return fmt.Errorf("%s: %w", name, o.Unmade)
	case o.Held:
		return &exitError{exitHeld, errors.New(heldNotice(name))}
	}
	return err
}

func heldNotice(name string) string {
	return fmt.Sprintf("%s is held; review it with 'groupsd held show %[1]s'", name)
}

func (s *session) printOutcome(o *site.Outcome, all bool) {
	s.printChanges(o.Changes, all)
	if len(o.Missing.Names) > 0 {
		s.linef("left out, since %s lacks them:", o.Target)
		s.printList(o.Missing, all)
	}
	for _, line := range o.Account {
		s.linef("%s", line)
	}
}

func (s *session) printChanges(changes []site.Change, all bool) {
	// Each action has its own allowance, so that many additions cannot crowd out a removal.
	listed, omitted := map[string]int{}, 0
	for _, c := range changes {
		what := c.Action + " " + c.Kind
		if listed[what]++; !all && listed[what] > reviewLines {
			omitted++
			continue
		}
		s.linef("%s", strings.TrimSuffix(fmt.Sprintf("%s %s: %s", what, c.Name, strings.Join(c.Fields, "; ")), ": "))
		s.printSome(c.Details, len(c.Details), "")
		for _, l := range c.Lists {
			s.printList(l, all)
		}
	}
	if omitted > 0 {
		s.linef("and %d more changes, which --all lists", omitted)
	}
}

func (s *session) printList(l site.List, all bool) {
	shown := l.Names[:allowance(reviewNames, len(l.Names), all)]
	more := len(l.Names) - len(shown)
	switch {
	case l.Spaced:
		for _, name := range shown {
			s.linef("  %s %s", l.Verb, name)
		}
		if more > 0 {
			s.linef("  %s %d more (see --all)", l.Verb, more)
		}
	case more > 0:
		s.linef("  %s %d: %s and %d more (see --all)", l.Verb, len(l.Names), strings.Join(shown, " "), more)
	case len(shown) > 0:
		s.linef("  %s %d: %s", l.Verb, len(shown), strings.Join(shown, " "))
	}
}

// allowance returns how many of a list's items to print.
func allowance(most, items int, all bool) int {
	if all {
		return items
	}
	return min(most, items)
}
