// Package logic is the three-valued logic of filters (RFC 4511, section 4.5.1.7).
package logic

// Truth is one of its values. In this order, "and"
// is the least of its operands and "or" the greatest.
type Truth uint8

// The values.
const (
	False Truth = iota
	Undefined
	True
)

// Of returns True or False.
func Of(b bool) Truth {
	if b {
		return True
	}
	return False
}
