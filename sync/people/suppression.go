package people

import "github.com/groupsd/groupsd/schema"

// suppresses reports whether a code hides anything of an affiliated person.
func suppresses(code schema.Suppression) bool { return code.HidesAddress() || code.HidesRole() }

// lifts reports whether the code after shows something that the code before hid.
func lifts(before, after schema.Suppression) bool {
	return before.HidesAddress() && !after.HidesAddress() || before.HidesRole() && !after.HidesRole() ||
		before == schema.SuppressAll && after != schema.SuppressAll || before == schema.SuppressButMail && after < schema.SuppressAll
}

// stricter returns the code that hides whatever either of two hides.
func stricter(a, b schema.Suppression) schema.Suppression {
	switch {
	case a == schema.SuppressAll || b == schema.SuppressAll:
		return schema.SuppressAll
	case a == schema.SuppressButMail || b == schema.SuppressButMail:
		return schema.SuppressButMail
	}
	return min(a, b)/100*100 + (a%100 | b%100)
}

// request is what a person's rows say in the suppression column.
type request struct {
	// known is the strictest of the known codes. It is stated unless every cell was empty.
	known  schema.Suppression
	stated bool
	// unknown is set if a cell held something else.
	unknown bool
}

// whole returns the code that a run applies.
func (r request) whole() schema.Suppression {
	if r.unknown {
		return schema.SuppressAll
	}
	return r.known
}

// asked returns the code, if any, that may be taken as the person's wish in a
// feed that is not trusted. An empty cell asks for nothing.
func (r request) asked(garbled bool) (schema.Suppression, bool) {
	if r.unknown && !garbled {
		return schema.SuppressAll, true
	}
	return r.known, r.stated
}

func (r request) join(other request) request {
	switch {
	case !r.stated:
		r.known, r.stated = other.known, other.stated
	case other.stated:
		r.known = stricter(r.known, other.known)
	}
	r.unknown = r.unknown || other.unknown
	return r
}
