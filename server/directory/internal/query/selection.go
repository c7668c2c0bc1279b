package query

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/groupsd/groupsd/schema"
)

// selection is a search's attribute list (RFC 4511, section 4.5.1.8).
type selection struct {
	user, operational bool // * and +
	named             []namedAttribute
}

type namedAttribute struct {
	attr *schema.AttributeType
	// Active Directory's ;range=low-high option asks for the values from low and before end.
	ranged   bool
	low, end int
}

func selectionOf(words Vocabulary, list []string) selection {
	s := selection{user: len(list) == 0}
	for _, name := range list {
		name, option, hasOption := strings.Cut(name, ";")
		named := namedAttribute{attr: words.Attribute(name)}
		switch {
		case name == "*":
			s.user = true
		case name == "+":
			s.operational = true
		case named.attr != nil && (!hasOption || named.setRange(option)) && !s.names(named.attr):
			s.named = append(s.named, named)
		}
	}
	return s
}

// Asked returns the attributes that a search's list names, and whether it asks for all user attributes.
func Asked(words Vocabulary, list []string) (named []*schema.AttributeType, all bool) {
	s := selectionOf(words, list)
	for _, n := range s.named {
		named = append(named, n.attr)
	}
	return named, s.user
}

func (n *namedAttribute) setRange(option string) bool {
	bounds, isRange := strings.CutPrefix(strings.ToLower(option), "range=")
	low, high, _ := strings.Cut(bounds, "-")
	if high == "*" {
		high = strconv.Itoa(math.MaxInt32 - 1)
	}
	first, errLow := strconv.ParseUint(low, 10, 31)
	last, errHigh := strconv.ParseUint(high, 10, 31)
	n.ranged, n.low, n.end = true, int(first), int(last)+1
	return isRange && errLow == nil && errHigh == nil && first <= last
}

func (s *selection) names(attr *schema.AttributeType) bool {
	return slices.ContainsFunc(s.named, func(n namedAttribute) bool { return n.attr == attr })
}

// covers reports whether * or + asks for attr. Active Directory's clients expect
// the root DSE's attributes without +.
func (s *selection) covers(attr *schema.AttributeType, rootDSE bool) bool {
	if attr.Usage == schema.UserAttribute {
		return s.user
	}
	return attr.Usage != schema.NamedAttribute && (s.operational || rootDSE && s.user)
}

// cut returns the range of a's values that n asks for, named as Active Directory does.
func (n *namedAttribute) cut(a Attribute) Attribute {
	name := n.attr.Name + ";range=" + strconv.Itoa(n.low) + "-"
	if n.end >= a.count() {
		name += "*"
	} else {
		name += strconv.Itoa(n.end - 1)
	}
	part := a.slice(n.low, n.end)
	part.Name = name
	return part
}

func (a *Attribute) slice(low, end int) Attribute {
	size := len(a.Values)
	part := Attribute{Head: a.Head, Tail: a.Tail, Values: a.Values[min(low, size):min(end, size)]}
	if a.More != nil && end > size {
		part.More = new(a.More.slice(max(low-size, 0), end-size))
	}
	return part
}

// renderer trims entries to a selection, into buffers that it reuses.
type renderer struct {
	selection
	typesOnly bool
	out       Entry
	room      []string
}

// emptied returns a renderer with r's buffers, which hold on to nothing.
func (r *renderer) emptied() renderer {
	clear(r.room[:cap(r.room)])
	clear(r.out.Attributes[:cap(r.out.Attributes)])
	return renderer{out: Entry{Attributes: r.out.Attributes[:0]}, room: r.room[:0]}
}

func (r *renderer) render(e Item) *Entry {
	r.out.Name, r.out.Attributes, r.room = e.Name(), r.out.Attributes[:0], r.room[:0]
	if r.user || r.operational {
		rootDSE := r.out.Name == [3]string{}
		for _, attr := range e.Types() {
			if r.covers(attr, rootDSE) && !r.names(attr) {
				r.add(e, &namedAttribute{attr: attr})
			}
		}
	}
	for i := range r.named {
		r.add(e, &r.named[i])
	}
	return &r.out
}

func (r *renderer) add(e Item, n *namedAttribute) {
	const least = 32
	if cap(r.room)-len(r.room) < least {
		r.room = make([]string, 0, max(2*cap(r.room), 2*least))
	}
	free := r.room[len(r.room):]
	a := e.Values(n.attr, free)
	r.room = r.room[:len(r.room)+min(len(a.Values), cap(free))]
	if a.Name = n.attr.Name; n.ranged {
		a = n.cut(a)
	}
	if a.count() == 0 {
		return
	}
	if r.typesOnly {
		a = Attribute{Name: a.Name}
	}
	r.out.Attributes = append(r.out.Attributes, a)
}
