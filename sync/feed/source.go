// Package feed reads the tables that jobs are fed with. A [Source] gives rows
// of text; a [Reader] finds the columns, reads typed cells and accounts for
// the rows that it cannot use.
package feed

import (
	"context"
	"time"
)

// Source is where feeds come from. A feed is named without an extension, as in
// "people" or "workforce/payroll".
type Source interface {
	// Has reports whether the source offers a feed, readable or not.
	Has(feed string) bool
	// Strays names the files in a folder, such as "workforce" or "" for the top,
	// that look like feeds and are none of those given.
	Strays(folder string, feeds []string) []string
	// Open begins one run of one job.
	Open(ctx context.Context) (Set, error)
}

// Set gives the feeds of one run, from one consistent state if the source has
// such a thing. One feed is open at a time, though it may be opened twice over.
type Set interface {
	Rows(ctx context.Context, layout *Layout) (Rows, error)
	Close() error
}

// Rows is one open feed.
type Rows interface {
	Origin() Origin
	// Next returns io.EOF after the last row of a whole feed. Any other error
	// fails the job. The cells are valid until the next call.
	Next() (Record, error)
	Close() error
}

// Origin describes an open feed.
type Origin struct {
	// Name is what messages call the feed, such as "people.csv".
	Name string
	// Time is when the feed was true: a file's modification time, or a query's start.
	Time time.Time
	// Live marks rows that are read from their system of record, and so are never an old copy.
	Live       bool
	Header     []string
	HeaderLine int
	// Epoch is the day that a spreadsheet's serial date 0 stands for. It is zero
	// when the feed does not say.
	Epoch time.Time

	// sparse is set if Header has only the names that some record has.
	sparse bool
}

// Record is one row as its source gives it. Its text is valid UTF-8.
type Record struct {
	Cells []string
	Line  int
	// Unterminated marks a last line that no line end follows.
	Unterminated bool
	// Note tells the operator of a choice made in reading the row.
	Note string

	// stored, in a workbook, is Cells without their number formats.
	stored []string
	// covered lists the cells that lie under a value merged across from their left.
	covered []int
	// flaw, if set, is why the cells cannot be trusted.
	flaw string
}
