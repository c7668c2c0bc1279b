package feed

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/sync/feed/internal/formula"
	"github.com/groupsd/groupsd/sync/internal/shape"
)

// progressStep is how many rows pass between reports of progress.
const progressStep = 1 << 14

// Reader reads the feeds of one run. It is not safe for concurrent use.
type Reader struct {
	Set    Set
	Config Config
	// Has is the source's [Source.Has], for a job whose feeds are optional.
	Has func(feed string) bool
	// Strays is the source's [Source.Strays], for the same.
	Strays func(folder string, feeds []string) []string
	// Progress, if set, is told now and then how many rows of a feed are read.
	Progress func(name string, rows int)
	// Today is the day that expressions are told.
	Today time.Time
	// Sample, if set, is filled in when its feed is read.
	Sample *Sample

	summaries []Summary
}

// Summaries returns the account of each feed read so far.
func (r *Reader) Summaries() []Summary { return r.summaries }

// Read calls visit for each row of a feed, the invalid ones too, so that the
// job can protect whom they name. visit reads all its cells and then asks
// [Row.Valid]. After an error, nothing that visit saw may be used.
func (r *Reader) Read(ctx context.Context, spec Spec, visit func(*Row)) (Summary, error) {
	summary, err := r.read(ctx, spec, visit)
	return summary, r.Sample.excuse(spec.Feed, err)
}

func (r *Reader) read(ctx context.Context, spec Spec, visit func(*Row)) (Summary, error) {
	layout, err := newLayout(spec, r.Config)
	if err != nil {
		return Summary{}, err
	}
	indexes, tables, err := r.readIndexes(ctx, layout)
	if err != nil {
		return Summary{}, err
	}
	s := newScan(r, layout, indexes)
	s.order = r.Config.DateOrder
	if r.Sample != nil && r.Sample.Feed == spec.Feed {
		s.sample = r.Sample
	}
	if err := s.run(ctx, visit); err != nil {
		return Summary{}, err
	}
	if s.undecided != nil {
		return Summary{}, s.undecided
	}
	s.summary.Settings = r.Config.settingsOf(spec.Feed)
	for i, table := range tables {
		if tables[i].Settings = s.summary.Settings; table.Time.After(s.summary.Latest) {
			s.summary.Latest = table.Time
		}
		if table.Feed == spec.Feed+lookupMark+s.shaper.tableOf("netid") {
			s.summary.NetIDTime = table.Time
		}
	}
	if r.summaries = append(append(r.summaries, s.summary), tables...); s.sample != nil {
		s.sample.Summary = &s.summary
	}
	return s.summary, nil
}

// scan is one pass over one feed.
type scan struct {
	reader  *Reader
	layout  *Layout
	origin  Origin
	columns []column
	row     Row
	summary Summary
	shaper  shaper
	sample  *Sample
	// watched holds the cells that the summary's shape is given.
	watched []string
	// width is the header's, without empty cells at its end. padded is that of
	// the first row, for exports that end every row with a separator.
	width, padded int

	order       DateOrder
	detectOrder func() (DateOrder, error)
	undecided   error
}

func newScan(r *Reader, layout *Layout, indexes map[formula.Lookup]index) *scan {
	s := &scan{reader: r, layout: layout}
	s.row, s.shaper = Row{scan: s}, shaper{scan: s, indexes: indexes}
	return s
}

func (s *scan) run(ctx context.Context, visit func(*Row)) error {
	rows, err := s.reader.Set.Rows(ctx, s.layout)
	if err != nil {
		return err
	}
	defer rows.Close()
	if err := s.begin(rows.Origin()); err != nil {
		return err
	}
	s.detectOrder = func() (DateOrder, error) { return detectOrder(ctx, newScan(s.reader, s.layout, s.shaper.indexes)) }
	for seen := 0; s.undecided == nil; seen++ {
		if seen%progressStep == 0 {
			if err := ctx.Err(); err != nil {
				return err
			}
			if s.reader.Progress != nil {
				s.reader.Progress(s.origin.Name, s.summary.Rows)
			}
		}
		record, err := rows.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return fmt.Errorf("%s: %w", s.origin.Name, err)
		}
		if err := s.take(record, visit); err != nil {
			return err
		}
	}
	return nil
}

func (s *scan) begin(origin Origin) (err error) {
	s.origin = origin
	s.summary = Summary{Name: origin.Name, Time: origin.Time, Latest: origin.Time, NetIDTime: origin.Time, Feed: s.layout.Feed(), Live: origin.Live, Shape: shape.New(s.layout.spec.Private)}
	if s.columns, err = s.layout.bind(origin.Header); err == nil {
		err = s.shaper.bind(origin.Header)
	}
	if err != nil && origin.sparse {
		return fmt.Errorf(`%s: %w (no record has it; if it may be empty in all, compute it with column("NAME", ""))`, origin.Name, err)
	}
	if err != nil {
		return fmt.Errorf("%s: line %d: %w", origin.Name, origin.HeaderLine, err)
	}
	for i, c := range s.columns {
		if c.at >= 0 {
			s.summary.Shape.Watch(c.name, i)
		}
	}
	if len(s.shaper.operands) > 0 {
		s.summary.Operands = shape.New(s.layout.spec.Private)
		for _, at := range slices.Sorted(maps.Keys(s.shaper.read)) {
			s.summary.Operands.Watch(s.shaper.read[at], at)
		}
	}
	if s.sample != nil {
		s.sample.begin(s)
	}
	if s.width = filled(origin.Header); origin.sparse {
		s.width = len(origin.Header)
	}
	return nil
}

func (s *scan) take(record Record, visit func(*Row)) error {
	row := &s.row
	*row = Row{scan: s, record: record}
	if record.Note != "" {
		row.Note("", record.Note)
	}
	used := filled(record.Cells)
	if used == 0 || !s.origin.sparse && s.isFurniture(record.Cells[:used]) {
		return nil
	}
	count := len(record.Cells)
	if s.padded == 0 {
		s.padded = count
	}
	if used > s.width || count != s.width && count != len(s.origin.Header) && (count < s.width || count != s.padded) {
		row.Reject("", fmt.Sprintf("the row has %d cells, but the header has %d", count, s.width))
		row.misshapen = true
	}
	if record.flaw != "" {
		row.Reject("", record.flaw)
		row.misshapen = true
	}
	if s.summary.Operands != nil && !row.misshapen {
		s.summary.Operands.Add(record.Cells)
	}
	admitted := s.shaper.admits(row)
	if s.sample != nil {
		defer s.sample.take(row, admitted)
	}
	if !admitted {
		s.summary.Excluded++
		return nil
	}
	visit(row)
	s.summary.Rows++
	if !row.misshapen {
		s.watch(row)
	}
	if row.Valid() {
		return nil
	}
	if record.Unterminated && (count < s.width || row.faultAtEnd) {
		return fmt.Errorf("%s, and the line has no end: %w", row.fault, errCutOff)
	}
	if s.summary.Invalid++; len(s.summary.Problems) < maxProblems {
		s.summary.Problems = append(s.summary.Problems, row.fault)
	}
	return nil
}

func (s *scan) watch(row *Row) {
	s.watched = s.watched[:0]
	for _, c := range s.columns {
		var cell string
		if c.at >= firstComputed {
			cell = row.cell(c.at)
		} else if c.at >= 0 && c.at < len(row.record.Cells) {
			cell = row.record.Cells[c.at]
		}
		s.watched = append(s.watched, cell)
	}
	s.summary.Shape.Add(s.watched)
}

// isFurniture recognises what reports put among their rows: the header again,
// a rule under it, a count of rows, and totals.
func (s *scan) isFurniture(cells []string) bool {
	first := Clean(cells[0])
	every := func(cells []string, is func(string) bool) bool {
		return !slices.ContainsFunc(cells, func(cell string) bool { return Clean(cell) != "" && !is(Clean(cell)) })
	}
	switch {
	case first == "":
		return false
	case first == Clean(s.origin.Header[0]):
		_, all := s.layout.score(cells)
		return all
	case first[0] == '-' || first[0] == '=':
		return every(cells, func(cell string) bool { return len(cell) > 1 && strings.Trim(cell, "-=+") == "" })
	case len(cells) == 1 && rowCount.MatchString(first):
		return true
	case isTotalLabel(first) && every(cells[1:], func(cell string) bool { return strings.Trim(cell, "0123456789.,- ") == "" }):
		s.row.Note("", "a row of totals was left out")
		return true
	}
	return false
}

var rowCount = regexp.MustCompile(`^\(\d+ rows?( affected)?\)$|^\d+ rows? selected\.$`)

func isTotalLabel(cell string) bool {
	cell = strings.TrimSuffix(cell, ":")
	return len(cell) >= len("total") && (strings.EqualFold(cell, "total") || strings.EqualFold(cell, "totals") ||
		strings.EqualFold(cell, "subtotal") || strings.EqualFold(cell, "grand total"))
}

// filled returns the number of cells up to the last that is not blank.
func filled(cells []string) int {
	n := len(cells)
	for n > 0 && Clean(cells[n-1]) == "" {
		n--
	}
	return n
}
