// Package wiretest spells LDAP requests byte by byte, for tests.
package wiretest

import (
	"slices"

	"github.com/groupsd/groupsd/server/ldap/internal/ber"
)

// Tagged returns an element made of these parts.
func Tagged(tag byte, parts ...[]byte) []byte {
	return ber.Append(nil, tag, slices.Concat(parts...))
}

// Text returns an element that holds s.
func Text(tag byte, s string) []byte { return ber.Append(nil, tag, s) }

// String returns an OCTET STRING.
func String(s string) []byte { return Text(ber.OctetString, s) }

// Int returns an INTEGER.
func Int(n int) []byte { return ber.AppendInt(nil, ber.Integer, n) }

// Message returns an LDAPMessage.
func Message(id int, operation []byte, controls ...[]byte) []byte {
	if len(controls) == 0 {
		return Tagged(ber.Sequence, Int(id), operation)
	}
	return Tagged(ber.Sequence, Int(id), operation, Tagged(0xa0, controls...))
}

// Control returns a control with these fields after its OID.
func Control(oid string, fields ...[]byte) []byte {
	return Tagged(ber.Sequence, String(oid), slices.Concat(fields...))
}

// Bool returns a BOOLEAN with this content.
func Bool(b byte) []byte { return []byte{ber.Boolean, 1, b} }

// Bind returns a simple bind.
func Bind(name, password string) []byte {
	return Tagged(0x60, Int(3), String(name), Text(0x80, password))
}

// Search returns a search without limits.
func Search(base string, scope int, filter []byte, attributes ...string) []byte {
	var list []byte
	for _, a := range attributes {
		list = append(list, String(a)...)
	}
	return Tagged(0x63, String(base), ber.AppendInt(nil, ber.Enumerated, scope), []byte{ber.Enumerated, 1, 0},
		Int(0), Int(0), Bool(0), filter, Tagged(ber.Sequence, list))
}

// Equal returns the filter (attribute=value).
func Equal(attribute, value string) []byte { return Tagged(0xa3, String(attribute), String(value)) }

// Present returns the filter (attribute=*).
func Present(attribute string) []byte { return Text(0x87, attribute) }

// Extended returns an extended request with these fields after its name.
func Extended(oid string, fields ...[]byte) []byte {
	return Tagged(0x77, Text(0x80, oid), slices.Concat(fields...))
}

// Cancel returns a Cancel request.
func Cancel(id int) []byte {
	return Extended("1.3.6.1.1.8", Tagged(0x81, Tagged(ber.Sequence, Int(id))))
}

// Abandon returns an Abandon request.
func Abandon(id int) []byte { return ber.AppendInt(nil, 0x50, id) }

// Padded rewrites sound elements with four-byte lengths, as Windows sends them.
func Padded(b []byte) (padded []byte) {
	for {
		e, rest, err := ber.Next(b)
		if err != nil {
			return padded
		}
		if e.Tag&ber.Constructed != 0 {
			e.Content = Padded(e.Content)
		}
		n := len(e.Content)
		padded = append(append(padded, e.Tag, 0x84, byte(n>>24), byte(n>>16), byte(n>>8), byte(n)), e.Content...)
		b = rest
	}
}
