package explain

import (
	"slices"
	"strconv"
	"unicode"
	"unicode/utf8"

	"github.com/groupsd/groupsd/internal/period"
	"github.com/groupsd/groupsd/schema"
)

// Term is a term that has course groups. It is no stem, since they stand directly under course.
type Term struct {
	Name   string // such as Winter 2016
	Prefix string // of its groups' IDs
	Groups int
}

// Terms returns the terms, latest first.
func (v Reader) Terms() ([]Term, error) {
	if err := v.NeedBound(); err != nil {
		return nil, err
	}
	type yearAndKey struct {
		year int
		key  string
	}
	counts, years := map[yearAndKey]int{}, []int{}
	for g := range v.Snap.Under(schema.CourseStem) {
		if year, key, _, ok := period.SplitCourseID(g.ID); ok && g.Kind == schema.CourseGroup {
			if counts[yearAndKey{year, key}]++; !slices.Contains(years, year) {
				years = append(years, year)
			}
		}
	}
	var terms []Term
	for _, year := range years {
		for _, name := range period.TermNames(v.Snap) {
			if key := period.TermKey(name); counts[yearAndKey{year, key}] > 0 {
				prefix := schema.CourseStem.Child(strconv.Itoa(year) + key + "-")
				terms = append(terms, Term{capital(period.TermInWords(name, year)), string(prefix), counts[yearAndKey{year, key}]})
			}
		}
	}
	slices.Reverse(terms)
	return terms, nil
}

func capital(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	return string(unicode.ToTitle(first)) + text[size:]
}
