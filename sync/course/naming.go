package course

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/internal/period"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/feed"
)

// Naming holds the settings that decide which groups there are, and their IDs. The
// store keeps that of the last sync, so events are read as the groups were made.
type Naming struct {
	// Terms is nil for the four quarters.
	Terms     []string `json:"terms"`
	PastTerms int      `json:"past_terms"`
	Separator string   `json:"section_separator"`
	AsWritten bool     `json:"numbers_as_written"`
}

const defaultPastTerms = 3

var namings = store.NewTable[Naming](period.NamingTable)

// StoredNaming returns the naming as of the last sync that was applied.
func StoredNaming(snap *store.Snapshot) (Naming, error) {
	n, found, err := namings.Get(snap, "")
	if !found {
		n = Config{}.naming()
	}
	return n, err
}

func (c Config) naming() Naming {
	n := Naming{PastTerms: defaultPastTerms, Separator: c.SectionSeparator, AsWritten: c.NumbersAsWritten}
	if c.Terms != nil {
		n.Terms = *c.Terms
	}
	if c.PastTerms != nil {
		n.PastTerms = *c.PastTerms
	}
	return n
}

func (n Naming) equal(m Naming) bool {
	return slices.Equal(n.Terms, m.Terms) && n.PastTerms == m.PastTerms && n.Separator == m.Separator && n.AsWritten == m.AsWritten
}

var termKeyForm = regexp.MustCompile(`^[a-z0-9]{1,20}$`)

func (n Naming) validate() error {
	if n.PastTerms < 0 {
		return errors.New("past_terms cannot be negative")
	}
	if n.Separator != "" && n.Separator != "-" && n.Separator != "." {
		return fmt.Errorf(`section_separator is %.20q: use "-", "." or ""`, n.Separator)
	}
	if n.Terms != nil && len(n.Terms) == 0 {
		return errors.New("terms is empty: leave it out to have the four quarters")
	}
	for i, name := range n.Terms {
		key := period.TermKey(name)
		if !termKeyForm.MatchString(key) {
			return fmt.Errorf("terms: %.40q cannot stand in an ID: use up to 20 of a-z and 0-9, with spaces if you like", name)
		}
		if first := n.placeOf(key); first != i+1 {
			return fmt.Errorf("terms: %q and %q both give %s", n.Terms[first-1], name, key)
		}
	}
	return nil
}

// placeOf returns the position, from 1, of the campus's own term with a key, or 0.
func (n Naming) placeOf(key string) int {
	return slices.IndexFunc(n.Terms, func(name string) bool { return period.TermKey(name) == key }) + 1
}

// ParseTerm reads a term's name, and gives a Term without its year. A season is found
// by any of its spellings, so Fall finds aut. The error is a complaint without a subject.
func (n Naming) ParseTerm(text string) (Term, error) {
	if n.Terms == nil {
		quarter, err := feed.ParseQuarter(text)
		if err != nil {
			err = fmt.Errorf("%w, or name your own in [course] terms", err)
		}
		return Term{Quarter: quarter}, err
	}
	place := n.placeOf(period.TermKey(feed.Word(text)))
	if place == 0 {
		place = n.placeOfSeason(text)
	}
	if place == 0 {
		return Term{}, fmt.Errorf("is not among [course] terms: %s", strings.Join(n.Terms, ", "))
	}
	return Term{Key: period.TermKey(n.Terms[place-1]), Place: place}, nil
}

func (n Naming) placeOfSeason(text string) (place int) {
	season, err := feed.ParseQuarter(text)
	for i, name := range n.Terms {
		if other, _ := feed.ParseQuarter(name); err == nil && other == season {
			if place != 0 {
				return 0
			}
			place = i + 1
		}
	}
	return place
}

// term is like [Naming.ParseTerm], for a year and a key that were stored.
func (n Naming) term(year int, key string) (Term, bool) {
	term, err := n.ParseTerm(key)
	term.Year = year
	return term, err == nil
}

// since returns how many terms t comes after earlier.
func (n Naming) since(t, earlier Term) int {
	return (t.Year-earlier.Year)*cmp.Or(len(n.Terms), len(period.Quarters)) + t.position() - earlier.position()
}

// inWords names a term as descriptions do: winter 2016.
func (n Naming) inWords(t Term) string {
	name := t.key()
	if t.Place > 0 {
		name = n.Terms[t.Place-1]
	}
	return period.TermInWords(name, t.Year)
}

var (
	// seemsWhole matches the course numbers that a spreadsheet's rules would take for
	// whole ones: 6.006 for six thousand and six, 6.00 for six, 1E2 for a hundred.
	seemsWhole = regexp.MustCompile(`^(\d{1,3}\.\d{3}|\d{1,2}\.00|\d+[eE]\d+)$`)
	textNumber = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9 ./-]*$`)

	errNotCourseNumber = errors.New("is not a course number")
)

// ParseNumber reads a course number, and gives a Section with nothing else. A whole
// number is read in any form that a spreadsheet gives it; the rest is text. The error
// is a complaint without a subject.
func (n Naming) ParseNumber(text string) (Section, error) {
	whole, err := feed.ParseWhole(text)
	switch {
	case err == nil && (!n.AsWritten || !mistakable(text)):
		return Section{Number: whole}, nil
	case textNumber.MatchString(text):
		return Section{Code: strings.ToUpper(text)}, nil
	}
	return Section{Number: -1}, errNotCourseNumber
}

func mistakable(number string) bool {
	return strings.ContainsAny(number, ".eE") && seemsWhole.MatchString(number)
}

// Section puts together a section whose number is that of [Naming.ParseNumber].
func (n Naming) Section(term Term, curriculum string, number Section, label string) Section {
	s := NewSection(term, curriculum, number.Number, label)
	s.Code, s.separator = number.Code, n.Separator
	return s
}
