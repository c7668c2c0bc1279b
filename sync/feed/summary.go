package feed

import (
	"fmt"
	"time"

	"github.com/groupsd/groupsd/sync/internal/shape"
)

// maxProblems bounds the invalid rows that a summary lists. It counts them all.
const maxProblems = 100

// Summary is the account of one feed that was read to its end.
type Summary struct {
	Name     string    `json:"name"`
	Time     time.Time `json:"time"`
	Rows     int       `json:"rows"`
	Invalid  int       `json:"invalid"`
	Problems []Problem `json:"problems,omitempty"`
	// Excluded counts the rows that the feed's where left out. They are not in Rows.
	Excluded int `json:"excluded,omitempty"`
	// Notes tell of choices made in reading, each at the first line that needed it.
	Notes []Problem `json:"notes,omitempty"`

	// Feed is the [Spec]'s, and Live the [Origin]'s.
	Feed string `json:"-"`
	Live bool   `json:"-"`
	// Shape is for the guards to compare with the next delivery's.
	Shape *shape.Table `json:"-"`
	// Operands is the shape of the source's columns that expressions read, over all its rows.
	Operands *shape.Table `json:"-"`
	// Settings changes when the feed is shaped in another way.
	Settings uint64 `json:"-"`
	// LookedUp marks a table that a feed looks things up in. Its Feed is as in "people:holds".
	LookedUp bool `json:"-"`
	// Latest is the latest Time of the feed and of those tables.
	Latest time.Time `json:"-"`
	// NetIDTime is when the column netid was true: Time, or that of the table in which it is looked up.
	NetIDTime time.Time `json:"-"`
}

// Problem is something wrong, or worth saying, at one place in a feed.
type Problem struct {
	File   string `json:"file"`
	Line   int    `json:"line"`
	Column string `json:"column,omitempty"`
	Cause  string `json:"cause"`
}

// String names the file, the line, the column if there is one, and the cause.
func (p Problem) String() string {
	if p.Column == "" {
		return fmt.Sprintf("%s: line %d: %s", p.File, p.Line, p.Cause)
	}
	return fmt.Sprintf("%s: line %d, column %s: %s", p.File, p.Line, p.Column, p.Cause)
}
