package workforce

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/schema"
	wf "github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/server/directory/internal/query"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// Report is a saved workforce query. It holds no rights: it runs with those of whoever runs it.
type Report struct {
	Folder   wf.Folder   `json:"folder"`
	Name     string      `json:"name"` // unique in its folder, whatever the case
	Universe wf.Universe `json:"universe"`
	// Filter is an LDAP filter. Empty: every record.
	Filter string `json:"filter,omitempty"`
	// Columns are attribute names. Empty: all, as with *.
	Columns []string `json:"columns,omitempty"`

	// The rest is ignored in saving. FilterHidden marks a filter that may hold a
	// secure value, and is left empty for this caller.
	Saved        time.Time `json:"saved"`
	FilterHidden bool      `json:"filterHidden,omitempty"`
}

// savedReport is a Report as it is stored. A filter that may hold a secure value is encrypted.
type savedReport struct {
	Report
	SealedFilter []byte `json:"sealedFilter,omitempty"`
}

var reports = store.NewTable[savedReport]("workforce-report")

func (s *shelf) key(report string) string { return s.prefix + schema.Fold(report) }

func (v Desk) savedReport(s *shelf, name string) (savedReport, error) {
	r, found, err := reports.Get(v.Snap, s.key(name))
	if err == nil && !found {
		err = refusal.New(refusal.NoSuchObject, "there is no report %.80q in the folder %s", name, s.Name)
	}
	return r, err
}

func (v Desk) filterOf(s *shelf, r savedReport) (string, error) {
	if r.SealedFilter == nil {
		return r.Filter, nil
	}
	key, err := v.data.Key.Read(v.Snap)
	if err != nil {
		return "", explainKey(err)
	}
	filter, err := key.Open(r.SealedFilter, s.key(r.Name))
	return filter, explainKey(err)
}

// Reports lists a folder's reports by name.
func (v Desk) Reports(folder wf.Folder) ([]Report, error) {
	s, err := v.openFolder(folder, false)
	if err != nil {
		return nil, err
	}
	listed := []Report{}
	err = reports.Scan(v.Snap, s.prefix, func(_ string, r savedReport) bool {
		r.FilterHidden = r.SealedFilter != nil
		if r.FilterHidden && s.grant.reading(r.Universe).SeesSecureFilter(s.Name) {
			filter, err := v.filterOf(s, r) // running the report tells of a failure
			r.Filter, r.FilterHidden = filter, err != nil
		}
		listed = append(listed, r.Report)
		return true
	})
	return listed, err
}

// ReportColumn describes a column that the caller may put in a report.
type ReportColumn struct {
	Name        string `json:"name"`
	Identifying bool   `json:"identifying,omitempty"`
	Secure      bool   `json:"secure,omitempty"`
}

// ReportColumns returns the caller's level in a universe, and the columns that it allows.
func (v Desk) ReportColumns(name wf.Universe) (wf.Level, []ReportColumn, error) {
	in, err := v.inquire(&query.Query{})
	if err != nil {
		return "", nil, err
	}
	reading := in.grant.reading(name)
	if !reading.Granted() {
		return "", nil, errNoGrant(name)
	}
	var columns []ReportColumn
	for _, attr := range in.universes[name].columns {
		if class := in.classes[attr]; !reading.Withholds(class) {
			columns = append(columns, ReportColumn{attr.Name, class&wf.Identifying != 0, class&wf.Secure != 0})
		}
	}
	return reading.Level(), columns, nil
}

// SaveReport saves a report, in place of any with its name in its folder.
func (v Desk) SaveReport(ctx context.Context, r Report) error {
	_, err := v.update(ctx, func(d *draft) error {
		s, err := d.openFolder(r.Folder, true)
		if err != nil {
			return err
		}
		saved := savedReport{Report: Report{Folder: s.Name, Name: strings.TrimSpace(r.Name), Filter: strings.TrimSpace(r.Filter), Saved: d.Store.Now().UTC()}}
		if err := wf.CheckName(saved.Name); err != nil {
			return refusal.New(refusal.NamingViolation, "%v", err)
		}
		run, err := d.prepareReport(r)
		if err != nil {
			return err
		}
		if saved.Universe = run.universe.name; len(r.Columns) > 0 {
			saved.Columns = run.columnNames()
		}
		if run.mayHoldSecure(&run.query.Filter) {
			key, err := d.data.Key.ReadOrMake(d.Snap)
			if err != nil {
				return explainKey(err)
			}
			saved.Filter, saved.SealedFilter = "", key.Seal(saved.Filter, s.key(saved.Name))
		}
		return reports.Put(&d.Change, s.key(saved.Name), saved)
	})
	return err
}

func (in *inquiry) mayHoldSecure(f *schema.Filter) bool {
	return f.Op == schema.Extensible && f.Attribute == "" ||
		f.Op != schema.Present && in.classes[in.Attribute(f.Attribute)]&wf.Secure != 0 ||
		slices.ContainsFunc(f.Operands, func(operand schema.Filter) bool { return in.mayHoldSecure(&operand) })
}

// DeleteReport deletes a report, and every schedule of it.
func (v Desk) DeleteReport(ctx context.Context, folder wf.Folder, name string) (view.Receipt, error) {
	return v.update(ctx, func(d *draft) error {
		s, err := d.openFolder(folder, true)
		if err != nil {
			return err
		}
		_, err = d.savedReport(s, name)
		reports.Delete(&d.Change, s.key(name))
		return cmp.Or(err, d.stopSchedules(func(other *schedule) bool { return other.ReportKey == s.key(name) }))
	})
}
