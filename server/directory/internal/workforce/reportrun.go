package workforce

import (
	"cmp"
	"context"
	"encoding/csv"
	"io"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
	wf "github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/query"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
)

// ReportResult is what a report gave one caller.
type ReportResult struct {
	Columns []string   `json:"columns"`
	Rows    [][]string `json:"rows"`
	// Notes say how the caller's level narrowed the result.
	Notes []string `json:"notes,omitempty"`
}

// WriteCSV writes a header and the rows. Text that a spreadsheet would take for
// a formula gets a leading apostrophe.
func (r *ReportResult) WriteCSV(w io.Writer) error {
	out := csv.NewWriter(w)
	for _, row := range slices.Concat([][]string{r.Columns}, r.Rows) {
		cells := make([]string, len(row))
		for i, cell := range row {
			// Folding finds the full-width signs too.
			if folded := schema.Fold(cell); folded != "" && strings.Contains("=+-@", folded[:1]) && !schema.IsNumber(cell) {
				cell = "'" + cell
			}
			cells[i] = cell
		}
		if err := out.Write(cells); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// reportRun is a report that was checked against its universe and the caller's grant.
type reportRun struct {
	*inquiry
	universe *universe
	reading  policy.Reading
	query    query.Query
	columns  []*schema.AttributeType
}

// prepareReport refuses what LDAP would pass over in silence, such as a misspelt column.
func (v Desk) prepareReport(r Report) (*reportRun, error) {
	name, errUniverse := wf.ParseUniverse(string(r.Universe))
	filter, errFilter := schema.ParseFilter(r.Filter)
	err := cmp.Or(errUniverse, errFilter)
	if err != nil {
		return nil, refusal.New(refusal.InvalidSyntax, "%v", err)
	}
	run := &reportRun{query: query.Query{Filter: filter}}
	for _, column := range r.Columns {
		attr, _ := wf.AttributeName(column) // takes the feed's spelling too
		run.query.Attributes = append(run.query.Attributes, attr)
	}
	if run.inquiry, err = v.inquire(&run.query); err != nil {
		return nil, err
	}
	in := run.inquiry
	if run.universe, run.reading = in.universes[name], in.grant.reading(name); !run.reading.Granted() {
		return nil, errNoGrant(name)
	}
	if len(run.universe.columns) == 0 {
		return nil, refusal.New(refusal.NoSuchObject, "the universe %s has not been loaded; run the workforce sync first", name)
	}
	for i, column := range run.query.Attributes {
		attr := in.Attribute(column)
		if !slices.Contains(run.universe.columns, attr) {
			return nil, run.noColumn(r.Columns[i])
		}
		run.columns = append(run.columns, attr)
	}
	if len(r.Columns) == 0 {
		run.columns = slices.DeleteFunc(slices.Clone(run.universe.columns), run.withheld)
	}
	return run, run.checkFilter(&filter)
}

func (r *reportRun) withheld(attr *schema.AttributeType) bool {
	return r.reading.Withholds(r.classes[attr])
}

func (r *reportRun) noColumn(name string) error {
	return refusal.New(refusal.UndefinedAttributeType, "%s has no column %.80q; it has %s", r.universe.name, name, strings.Join(namesOf(r.universe.columns), ", "))
}

func (r *reportRun) checkFilter(f *schema.Filter) error {
	for i := range f.Operands {
		if err := r.checkFilter(&f.Operands[i]); err != nil {
			return err
		}
	}
	switch {
	case f.Op == schema.And || f.Op == schema.Or || f.Op == schema.Not:
	case (f.Attribute != "" || f.Op != schema.Extensible) && !slices.Contains(r.universe.types, r.Attribute(f.Attribute)):
		return r.noColumn(f.Attribute)
	case r.data.engine.Compile(r, f).Spoilt:
		return refusal.New(refusal.InvalidSyntax, "the filter's test of %s does not suit that column; one of whole numbers, for example, takes neither fractions nor *", cmp.Or(f.Attribute, "every column"))
	}
	return nil
}

func (r *reportRun) columnNames() []string { return namesOf(r.columns) }

func namesOf(types []*schema.AttributeType) (names []string) {
	for _, attr := range types {
		names = append(names, attr.Name)
	}
	return names
}

// RunReport runs a saved report with the caller's rights, exactly as a search would.
func (v Desk) RunReport(ctx context.Context, folder wf.Folder, name string) (*ReportResult, error) {
	s, err := v.openFolder(folder, false)
	if err != nil {
		return nil, err
	}
	saved, err := v.savedReport(s, name)
	if err != nil {
		return nil, err
	}
	if saved.Filter, err = v.filterOf(s, saved); err != nil {
		return nil, err
	}
	run, err := v.prepareReport(saved.Report)
	if err != nil {
		return nil, err
	}
	result, err := run.collect(ctx)
	if err == nil {
		err = run.record(ctx, AuditReport, string(s.Name)+"/"+saved.Name)
	}
	if err != nil {
		return nil, err
	}
	run.noteUse(ctx)
	return result, nil
}

func (r *reportRun) collect(ctx context.Context) (*ReportResult, error) {
	records, err := r.enter(r.universe)
	if err != nil {
		return nil, err
	}
	in, limit := r.inquiry, r.data.Config.MaxReportRows
	result := &ReportResult{Columns: r.columnNames(), Rows: [][]string{}}
	var room [1]string
	err = r.data.engine.Walk(ctx, in, &r.query.Filter, records.section, func(e query.Item) bool {
		row, withSecure := make([]string, len(r.columns)), false
		for i, attr := range r.columns {
			for _, value := range e.Values(attr, room[:0]).Values {
				row[i], withSecure = value, withSecure || in.classes[attr]&wf.Secure != 0
			}
		}
		records.count(withSecure)
		result.Rows = append(result.Rows, row)
		return len(result.Rows) <= limit
	})
	if err := cmp.Or(in.fault, err); err != nil {
		return nil, err
	}
	if len(result.Rows) > limit {
		// Even this answer tells of a filter's secure values.
		records.rows, records.secureRows = 0, 0
		return nil, cmp.Or[error](r.record(ctx, AuditReport, ""),
			refusal.New(refusal.SizeLimitExceeded, "the report has more than %d rows (workforce.max_report_rows); narrow its filter", limit))
	}
	if note := in.diagnostic(); note != "" {
		result.Notes = append(result.Notes, note)
	}
	switch named := (columnSet{named: slices.Concat(r.columns, in.tested.named)}); {
	case !in.involves(named, r.universe, wf.Secure):
	case !r.reading.Secure():
		result.Notes = append(result.Notes, "your level has no secure data: those columns are empty, and a filter on one matches nothing")
	case records.reading.SecureInPart():
		result.Notes = append(result.Notes, "secure data is limited to your business areas: elsewhere those columns are empty, and a filter on one matches nothing")
	}
	return result, nil
}
