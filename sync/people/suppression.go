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
