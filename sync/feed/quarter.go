package feed

import "errors"

// Quarter is one of the four of a calendar year, in their order. Zero is none.
type Quarter uint8

// The quarters.
const (
	Winter Quarter = iota + 1
	Spring
	Summer
	Autumn
)

var errNotQuarter = errors.New("is not a quarter: use win, spr, sum or aut")

// ParseQuarter reads a quarter's name or abbreviation. It refuses numbers, since
// campuses count from different quarters. Its error is a complaint without a subject.
func ParseQuarter(text string) (Quarter, error) {
	switch Word(text) {
	case "win", "winter", "wi":
		return Winter, nil
	case "spr", "spring", "sp":
		return Spring, nil
	case "sum", "summer", "su":
		return Summer, nil
	case "aut", "autumn", "au", "fall":
		return Autumn, nil
	}
	return 0, errNotQuarter
}

// String returns the abbreviation that stands in group IDs.
func (q Quarter) String() string { return [...]string{"", "win", "spr", "sum", "aut"}[q] }
