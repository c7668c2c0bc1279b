package namelist

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/groupsd/groupsd/schema"
)

// EveryCell asks for a table to be read as a plain list.
const EveryCell = "all"

// Pick is the names in a table, and where they were found.
type Pick struct {
	Names []Name
	// Columns has each column's heading or, without a header, its first cell. It is empty for a plain list.
	Columns []string
	// Column is the number of the one that was read, from 1, or [EveryCell].
	Column string
	// Doubt says why the column that was chosen may be the wrong one.
	Doubt string
}

// Finder returns whom the reader may know by a name, or "". A pick depends on no
// one else, so it tells nothing of them.
type Finder func(Name) string

const (
	headerSearch = 10
	sampleRows   = 200
)

// headings rates the headings that say what their column holds.
var headings = map[string]int{
	"netid": 3, "netids": 3, "uwnetid": 3, "uid": 3, "username": 3, "login": 3, "loginid": 3, "sisloginid": 3, "eppn": 3, "samaccountname": 3,
	"mail": 2, "email": 2, "emails": 2, "emailaddress": 2, "mailaddress": 2, "workemail": 2, "primaryemail": 2,
	"id": 1, "userid": 1,
}

// otherHeadings mark a header, though not the column to read.
var otherHeadings = []string{"name", "fullname", "firstname", "lastname", "givenname", "familyname", "surname", "role", "title", "department", "type", "status"}

// Pick reads the column that has a number or a heading or, given none, the one that identifies people.
func (t *Table) Pick(asked string, find Finder) (*Pick, error) {
	header, body := t.split(asked)
	if asked == EveryCell || asked == "" && header == nil && t.isPlainList() {
		return t.pickAll(body, asked == ""), nil
	}
	p := &Pick{Columns: t.labels(header, body)}
	at := slices.IndexFunc(header, func(heading string) bool { return schema.FoldLoosely(heading) == schema.FoldLoosely(asked) })
	if number, err := strconv.Atoi(asked); err == nil {
		at = number - 1
	}
	if asked == "" {
		at, p.Doubt = t.choose(header, body[:min(len(body), sampleRows)], find)
	} else if at < 0 || at >= len(p.Columns) {
		return nil, fmt.Errorf("the list has no column %.40q: give a heading, a number from 1 to %d, or %s", asked, len(p.Columns), EveryCell)
	}
	p.Column, p.Names = strconv.Itoa(at+1), namesOf(body, at)
	return p, nil
}

func (t *Table) pickAll(body [][]string, guessed bool) *Pick {
	p := &Pick{Column: EveryCell, Names: recipients(body, t.separator)}
	if !guessed {
		p.Columns = t.labels(t.split(""))
	}
	return p
}

func (t *Table) labels(header []string, body [][]string) []string {
	labels := make([]string, min(t.width, maxColumns))
	for at := range labels {
		if cells := column(append([][]string{header}, body[:min(len(body), headerSearch)]...), at); cells != nil {
			labels[at] = cells[0]
		}
	}
	return labels
}

func namesOf(rows [][]string, at int) (names []Name) {
	for _, cell := range column(rows, at) {
		names = append(names, namesIn(cell, false)...)
	}
	return names
}

// split finds the header, below any titles. In a single column only the first row can be one.
func (t *Table) split(asked string) (header []string, body [][]string) {
	asked = schema.FoldLoosely(asked)
	if _, err := strconv.Atoi(asked); err == nil || asked == EveryCell {
		asked = ""
	}
	for i, row := range t.rows[:min(max(len(t.rows)-1, 0), headerSearch)] {
		if i > 0 && t.width == 1 || slices.ContainsFunc(row, func(cell string) bool { return address.MatchString(cell) }) {
			break
		}
		for _, cell := range row {
			if word := schema.FoldLoosely(cell); headings[word] > 0 || slices.Contains(otherHeadings, word) || word != "" && word == asked {
				return row, t.rows[i+1:]
			}
		}
		if len(row) == t.width {
			break
		}
	}
	return nil, t.rows
}

// isPlainList reports whether the cells of a table with no header are each someone, and not rows about someone.
func (t *Table) isPlainList() bool {
	cells := everyCell(t.rows)
	isProse := func(cell string) bool {
		return slices.ContainsFunc(namesIn(cell, true), func(n Name) bool { return n.Key == "" })
	}
	switch {
	case t.width <= 1:
		return t.separator != '\t' || len(cells) == 0
	case t.separator == '\t':
		return false
	case !slices.ContainsFunc(t.rows, func(row []string) bool { return !bracketed.MatchString(row[len(row)-1]) }):
		return true
	case len(t.rows) == 1:
		return !slices.ContainsFunc(cells, isProse) && !slices.ContainsFunc(cells[1:], func(cell string) bool { return Name{Key: cell}.isTitled() })
	}
	ragged := slices.ContainsFunc(t.rows, func(row []string) bool { return len(row) != t.width })
	return ragged && !slices.ContainsFunc(cells, func(cell string) bool { return isProse(cell) || Name{Key: cell}.isTitled() })
}

// rating is the evidence that a column identifies people.
type rating struct {
	at, heading int
	// points counts each different name once, so that a column of a few repeated words has few.
	points int
	strong bool     // some name is an address, or someone's NetID as NetIDs are written
	people []string // by row; "" where no one was found
}

func rate(at int, header []string, rows [][]string, find Finder) rating {
	r, seen := rating{at: at, people: make([]string, len(rows))}, map[string]bool{}
	for i := range rows {
		for _, name := range namesOf(rows[i:i+1], at) {
			if name.Key == "" {
				continue
			}
			if r.people[i] = find(name); seen[name.Key] {
				continue
			}
			seen[name.Key] = true
			switch found := r.people[i] != ""; {
			case found && !name.isTitled():
				r.points, r.strong = r.points+6, true
			case name.IsAddress():
				r.points, r.strong = r.points+3, true
			case !name.isTitled() && strings.ContainsFunc(name.Key, unicode.IsLetter):
				r.points += 2
			case found:
				r.points++
			}
		}
	}
	if at < len(header) {
		// A column of student numbers may be headed ID too.
		if r.heading = headings[schema.FoldLoosely(header[at])]; r.points == 0 || r.heading == 1 && !r.strong {
			r.heading = 0
		}
	}
	return r
}

func (r rating) contradicts(other rating) bool {
	for i, person := range r.people {
		if person != "" && other.people[i] != "" && person != other.people[i] {
			return true
		}
	}
	return false
}

func (t *Table) choose(header []string, rows [][]string, find Finder) (at int, doubt string) {
	ratings := make([]rating, min(t.width, maxColumns))
	for at := range ratings {
		ratings[at] = rate(at, header, rows, find)
	}
	slices.SortStableFunc(ratings, func(a, b rating) int {
		if a.heading != b.heading {
			return b.heading - a.heading
		}
		return b.points - a.points
	})
	best := ratings[0]
	if best.heading == 0 && !best.strong && len(ratings) > 1 {
		return best.at, "no column clearly holds NetIDs or mail addresses"
	}
	for _, other := range ratings[1:] {
		if other.heading == best.heading && other.strong && best.contradicts(other) {
			return best.at, fmt.Sprintf("columns %d and %d name different people", best.at+1, other.at+1)
		}
	}
	return best.at, ""
}
