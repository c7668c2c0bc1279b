// Package campus invents a university and writes its feeds, for the demo, the
// benchmark and tests.
//
// At 300,000 people a sync gives about 120,000 groups and 1.5 million
// memberships, with 165,000 alumni and 50,000 students. Other sizes are in
// proportion. Each row follows from the seed and a position alone, so memory
// does not grow with the campus.
package campus

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"
)

// The sizes that a campus can have.
const (
	MinPeople = 100
	MaxPeople = 10_000_000
)

// Options chooses a campus. Equal options give equal files.
type Options struct {
	// People is the number of rows in people.csv, the cast included.
	People int
	Seed   uint64
	// Today decides the quarters and biennia. Only its calendar date counts.
	Today time.Time
	// Changed gives the same campus a night later: 1% of the people have a new
	// office and budget or have given way to a newcomer, and 1% of the
	// enrollments differ, all in quarters that have not ended.
	Changed bool
}

type campus struct {
	Options
	crowd    int // people outside the cast
	budgets  int
	orgs     int
	sections int // in each quarter
	terms    []Term
}

func newCampus(o Options) (*campus, error) {
	if o.People < MinPeople || o.People > MaxPeople {
		return nil, fmt.Errorf("a campus has %d to %d people, not %d", MinPeople, MaxPeople, o.People)
	}
	if o.Today.IsZero() {
		return nil, errors.New("a campus needs a date")
	}
	o.Today = dateOf(o.Today)
	return &campus{
		Options:  o,
		crowd:    o.People - len(cast),
		budgets:  max(len(exampleBudgets), o.People/150),
		orgs:     min(maxInventedOrgs, max(1, o.People/1500)),
		sections: max(len(exampleSections), o.People*7/150),
		terms:    termsAround(o.Today),
	}, nil
}

// rowWriter takes one row of a feed. It keeps the first error for later.
type rowWriter func(cells ...string)

// Write creates dir if need be, and writes or replaces the feeds of the people,
// employee and course jobs in it.
func Write(dir string, o Options) error {
	c, err := newCampus(o)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	for _, feed := range []struct {
		name  string
		write func(rowWriter)
	}{
		{"people.csv", c.writePeople},
		{"budgets.csv", c.writeBudgets},
		{"appointments.csv", c.writeAppointments},
		{"requests.csv", c.writeRequests},
		{"terms.csv", c.writeTerms},
		{"sections.csv", c.writeSections},
		{"enrollments.csv", c.writeEnrollments},
	} {
		if err := writeFeed(filepath.Join(dir, feed.name), feed.write); err != nil {
			return err
		}
	}
	return nil
}

func writeFeed(path string, write func(rowWriter)) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	w := csv.NewWriter(bufio.NewWriterSize(f, 1<<16))
	write(func(cells ...string) { _ = w.Write(cells) })
	w.Flush()
	return errors.Join(w.Error(), f.Close())
}
