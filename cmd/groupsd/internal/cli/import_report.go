package cli

import (
	"encoding/csv"
	"errors"
	"fmt"
	"strings"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/harmless"
	"github.com/groupsd/groupsd/internal/foreign"
	"github.com/groupsd/groupsd/server/directory"
)

// concludeImport prints a report, and returns the error that gives the exit status.
func (s *session) concludeImport(r *directory.ImportReport, f *importFlags) (err error) {
	refused := len(r.Objections) > 0 && !f.Force
	out := *s.invocation
	if f.csv {
		out.Stdout = s.Stderr
	}
	if *f.json {
		err = s.printJSON(struct {
			Applied bool `json:"applied"`
			*directory.ImportReport
		}{!refused && !f.DryRun, r})
	} else {
		out.printImport(r, f, refused)
		s.outputErr = out.outputErr
	}
	switch {
	case refused:
		return errors.New("nothing was changed, since " + r.Objections[0] + "; check the source, or give --force")
	case f.csv:
		return s.printImportedNames(r)
	}
	return err
}

func (inv *invocation) printImport(r *directory.ImportReport, f *importFlags, refused bool) {
	inv.printFindings(r.Findings, f.all)
	if len(r.Objections) > 0 {
		inv.linef("objections (%d):", len(r.Objections))
		inv.printLimited(r.Objections, f.all)
	}
	name := "import"
	if f.DryRun {
		name += " (dry run; nothing was changed)"
	} else if refused {
		name += " (refused)"
	}
	inv.linef("%s: groups: %d created, %d changed, %d renamed, %d deleted; memberships: %d added, %d changed, %d removed; roles: %d given, %d taken",
		name, r.Groups.Added, r.Groups.Changed, r.Renamed, r.Groups.Removed,
		r.Memberships.Added, r.Memberships.Changed, r.Memberships.Removed, r.Roles.Added, r.Roles.Removed)
}

// printFindings lists sorted findings under their kinds.
func (inv *invocation) printFindings(findings foreign.Findings, all bool) {
	var lines []string
	for i, f := range findings {
		if lines = append(lines, f.Name+": "+f.Detail); i+1 == len(findings) || findings[i+1].Kind != f.Kind {
			inv.linef("%s (%d):", f.Kind, len(lines))
			inv.printLimited(lines, all)
			lines = nil
		}
	}
}

func (inv *invocation) printLimited(lines []string, all bool) {
	if all {
		inv.printSome(lines, len(lines), "")
	} else {
		inv.printSome(lines, reviewNames, "--all")
	}
}

func (s *session) printImportedNames(r *directory.ImportReport) error {
	rows := [][]string{{"old_name", "id", "dn"}}
	for _, name := range r.Names {
		old, dn := harmless.Line(name.Old), ""
		if strings.IndexAny(old, "=+-@") == 0 {
			old = "'" + old // a spreadsheet would run it
		}
		if name.ID != "" {
			dn = s.config.Site().DN(name.ID.Member())
		}
		rows = append(rows, []string{old, string(name.ID), dn})
	}
	return csv.NewWriter(s.Stdout).WriteAll(rows)
}

func (s *session) concludeVerify(v *directory.ImportVerdict, f *importFlags) (err error) {
	if *f.json {
		err = s.printJSON(v)
	} else {
		s.printFindings(v.Differences, f.all)
		s.linef("verify: %d groups compared, %d differences", v.Compared, len(v.Differences))
	}
	if len(v.Differences) > 0 {
		return fmt.Errorf("the groups under %s differ from the source's", f.stem)
	}
	return err
}
