package feed

import (
	"cmp"
	"fmt"
	"strings"
)

// Sample gathers the first rows of one feed as its job understands them.
type Sample struct {
	Feed string `json:"feed"`
	// Limit bounds Rows, and LeftOut for each of its two kinds.
	Limit int `json:"-"`

	// Summary is nil unless the feed was read to its end.
	Summary *Summary `json:"summary"`
	// Columns are those that the job reads, and Ignored the rest of the header.
	Columns []SampleColumn `json:"columns"`
	Ignored []string       `json:"ignored,omitempty"`
	Rows    []SampleRow    `json:"rows"`
	LeftOut []SampleRow    `json:"left_out"`
	// Failure is why the feed could not be read.
	Failure error `json:"-"`

	// fault is the first error in the job's other feeds.
	fault error
}

// SampleColumn is one column of a [Sample].
type SampleColumn struct {
	Name string `json:"name"`
	// From is the header's name for it, or its expression.
	From     string `json:"from"`
	Computed bool   `json:"computed,omitempty"`
}

// SampleRow is one row of a [Sample]. The values of a private feed are masked.
type SampleRow struct {
	Line  int      `json:"line"`
	Cells []string `json:"cells"`
	// Why is set for a row that is left out.
	Why string `json:"why,omitempty"`
}

// Fault returns the error that would have stopped the job, had it not been asked for a sample.
func (s *Sample) Fault() error {
	if s == nil {
		return nil
	}
	return s.fault
}

// excuse keeps an error of another feed from ending the job before it has read the sampled one.
func (s *Sample) excuse(feed string, err error) error {
	if s == nil {
		return err
	}
	if s.Feed == feed {
		s.Failure = err
		return err
	}
	s.fault = cmp.Or(s.fault, err)
	return nil
}

func (s *Sample) begin(scan *scan) {
	*s = Sample{Feed: s.Feed, Limit: s.Limit, fault: s.fault, Rows: []SampleRow{}, LeftOut: []SampleRow{}}
	for _, c := range scan.columns {
		switch {
		case c.at >= firstComputed:
			written := scan.layout.recipe.computed[c.at-firstComputed].column
			s.Columns = append(s.Columns, SampleColumn{c.name, scan.reader.Config.Compute[s.Feed][written], true})
		case c.at >= 0:
			s.Columns = append(s.Columns, SampleColumn{Name: c.name, From: Clean(scan.origin.Header[c.at])})
		}
	}
	for at, name := range scan.origin.Header {
		if !scan.reads(at) && Clean(name) != "" {
			s.Ignored = append(s.Ignored, snakeCase(name))
		}
	}
}

// take is called once the row is counted in its scan's summary.
func (s *Sample) take(row *Row, admitted bool) {
	switch counts := &row.scan.summary; {
	case !admitted && counts.Excluded <= s.Limit:
		s.LeftOut = append(s.LeftOut, sampleRow(row, whyExcluded(row)))
	case admitted && !row.Valid() && counts.Invalid <= s.Limit:
		s.LeftOut = append(s.LeftOut, sampleRow(row, strings.TrimSuffix("invalid "+row.fault.Column, " ")+": "+row.fault.Cause))
	case admitted && row.Valid() && len(s.Rows) < s.Limit:
		s.Rows = append(s.Rows, sampleRow(row, ""))
	}
}

func sampleRow(row *Row, why string) SampleRow {
	sample := SampleRow{Line: row.Line(), Why: why}
	for _, column := range row.Columns() {
		sample.Cells = append(sample.Cells, row.shown(row.place(column)))
	}
	return sample
}

func (r *Row) shown(at int) string {
	if text := r.cell(at); text == "" || !r.scan.layout.spec.Private {
		return text
	}
	return "***"
}

func whyExcluded(row *Row) string {
	s := &row.scan.shaper
	where := s.operands[len(s.computed)]
	why := "feeds." + where.step.setting + " is false"
	for _, c := range where.step.Columns {
		if cell := fmt.Sprintf(", %s = %.60q", c.Name, row.shown(where.places[c.Name])); !strings.Contains(why, cell) {
			why += cell
		}
	}
	return why
}
