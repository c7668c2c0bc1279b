package schema

// FilterOp is one of the choices of RFC 4511, section 4.5.1.7.
type FilterOp uint8

// The filter choices. With no operands And is true and Or is false (RFC 4526),
// so the zero Filter matches everything.
const (
	And FilterOp = iota
	Or
	Not
	Equal
	Substrings
	GreaterOrEqual
	LessOrEqual
	Present
	Approx
	Extensible
)

// Filter is a search filter as the client sent it: nothing in it is checked or
// normalised.
type Filter struct {
	Op       FilterOp
	Operands []Filter // And, Or; exactly one for Not

	Attribute string // may be empty for Extensible
	Value     string

	Initial string // Substrings
	Any     []string
	Final   string

	Rule         string // Extensible: a matching rule's name or OID, or empty
	DNAttributes bool
}
