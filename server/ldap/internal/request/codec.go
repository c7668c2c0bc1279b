package request

// This file holds every workaround for goldap and ldapserver.

import (
	"reflect"

	"github.com/vjeantet/goldap/message"
	"github.com/vjeantet/ldapserver"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/ldap/internal/ber"
)

// NoticeOfDisconnection is the OID of RFC 4511, section 4.4.1. ldapserver's
// constant lacks the last digit.
const NoticeOfDisconnection = "1.3.6.1.4.1.1466.20036"

func init() {
	// The default logger writes to standard output.
	ldapserver.Logger = ldapserver.DiscardingLogger
	// The codec refuses any scope that is not in this table.
	message.EnumeratedSearchRequestScope[3] = "subordinateSubtree"
}

const (
	controlsTag     = ber.Context | ber.Constructed | message.TagLDAPMessageControls
	dnAttributesTag = ber.Context | message.TagMatchingRuleAssertionDnAttributes
	filterPresent   = ber.Context | message.TagFilterPresent
)

// read decodes a frame that has passed its limits, mending it only if the codec
// refuses it as it is.
func (r *Request) read(frame []byte) bool {
	if r.tryCodec(frame) {
		return true
	}
	r.mended = true
	return r.tryCodec(mend(make([]byte, 0, len(frame)+16), frame, inFrame))
}

// tryCodec survives the codec's panics: it reads past the end of a sequence
// that lacks a field. Its errors are dropped, since they name only its own functions.
func (r *Request) tryCodec(frame []byte) (ok bool) {
	defer func() { _ = recover() }()
	var err error
	r.Message, err = message.ReadLDAPMessage(message.NewBytes(0, frame))
	return err == nil
}

// place tells what a run of elements is inside, since a context tag means
// nothing by itself.
type place uint8

const (
	elsewhere place = iota
	inFrame
	inEnvelope
	inControls
	inControl
	inFilters // a search's fields, or an operator's operands
	inExtensible
)

func (p place) inside(tag byte) place {
	switch {
	case p == inFrame:
		return inEnvelope
	case p == inEnvelope && tag == controlsTag:
		return inControls
	case p == inControls:
		return inControl
	case p == inEnvelope && Kind(tag) == Search,
		p == inFilters && (tag == filterAnd || tag == filterOr || tag == filterNot):
		return inFilters
	case p == inFilters && tag == filterExtensible:
		return inExtensible
	}
	return elsewhere
}

// mend appends the elements of src in the one form that the codec accepts:
//   - lengths have no padding;
//   - TRUE is 0xff;
//   - a criticality of FALSE is left out;
//   - an extensible match ends with dnAttributes;
//   - each and and or starts with an extra operand, so that none is empty.
//     [Request.operands] drops it.
func mend(dst, src []byte, p place) []byte {
	var last byte
	for {
		e, rest, err := ber.Next(src)
		if err != nil {
			break // the end: the limits' walk has seen that no element is broken
		}
		src, last = rest, e.Tag
		switch {
		case e.Tag&ber.Constructed != 0:
			start := len(dst)
			if p == inFilters && (e.Tag == filterAnd || e.Tag == filterOr) {
				dst = append(dst, filterPresent, 0)
			}
			dst = ber.Wrap(mend(dst, e.Content, p.inside(e.Tag)), start, e.Tag)
		case len(e.Content) == 1 && (e.Tag == ber.Boolean || p == inExtensible && e.Tag == dnAttributesTag):
			if e.Content[0] != 0 {
				dst = append(dst, e.Tag, 1, 0xff)
			} else if p != inControl {
				dst = append(dst, e.Tag, 1, 0)
			}
		default:
			dst = ber.Append(dst, e.Tag, e.Content)
		}
	}
	if p == inExtensible && last != dnAttributesTag {
		dst = append(dst, dnAttributesTag, 1, 0)
	}
	return dst
}

// operands returns what the client put in an and or an or.
func (r *Request) operands(decoded []message.Filter) []message.Filter {
	if r.mended {
		return decoded[1:]
	}
	return decoded
}

// The codec has no getters for the fields below. Reflection may read them, and
// the tests fail if a new version renames one.

var bindVersionField, _ = reflect.TypeFor[message.BindRequest]().FieldByName("version")

// BindVersion returns the protocol version of a Bind request.
func (r *Request) BindVersion() int {
	return int(reflect.ValueOf(r.Message.ProtocolOp()).FieldByIndex(bindVersionField.Index).Int())
}

// SASL returns the parts of a SASL bind. Absent credentials are empty.
func SASL(sasl message.SaslCredentials) (mechanism, credentials string) {
	v := reflect.ValueOf(sasl)
	return text(v, "mechanism"), text(v, "credentials")
}

// Rename returns the parts of a ModifyDN request. An absent superior is empty.
func Rename(op message.ModifyDNRequest) (dn, newRDN, newSuperior string) {
	v := reflect.ValueOf(op)
	return text(v, "entry"), text(v, "newrdn"), text(v, "newSuperior")
}

func extensible(f message.FilterExtensibleMatch) schema.Filter {
	v := reflect.ValueOf(f)
	return schema.Filter{
		Op:           schema.Extensible,
		Rule:         text(v, "matchingRule"),
		Attribute:    text(v, "type_"),
		Value:        text(v, "matchValue"),
		DNAttributes: v.FieldByName("dnAttributes").Bool(),
	}
}

// text reads a field that is a string or an optional one.
func text(v reflect.Value, name string) string {
	field := v.FieldByName(name)
	if field.Kind() == reflect.Pointer && field.IsNil() {
		return ""
	}
	return reflect.Indirect(field).String()
}
