package request

import (
	"bytes"
	"errors"
	"reflect"
	"testing"

	"github.com/vjeantet/goldap/message"

	"github.com/groupsd/groupsd/schema"
	wire "github.com/groupsd/groupsd/server/ldap/internal/wiretest"
)

// Each case also shows that the codec still needs its workaround.
func TestMending(t *testing.T) {
	match := func(more ...byte) []byte { return wire.Tagged(0xa9, wire.Text(0x82, "a"), wire.Text(0x83, "b"), more) }
	for name, c := range map[string]struct {
		frame []byte
		want  schema.Filter
	}{
		"four-byte lengths": {wire.Padded(searchFor(ab)), abDecoded},
		"criticality FALSE": {searchFor(ab, wire.Control("1.2.3", wire.Bool(0), wire.String("v"))), abDecoded},
		"TRUE as 0x01":      {searchFor(ab, wire.Control(manageDsaITControl, wire.Bool(1))), abDecoded},
		"no dnAttributes":   {searchFor(match()), schema.Filter{Op: schema.Extensible, Attribute: "a", Value: "b"}},
		"dnAttributes 0x01": {searchFor(match(0x84, 1, 1)), schema.Filter{Op: schema.Extensible, Attribute: "a", Value: "b", DNAttributes: true}},
		"empty and":         {searchFor(wire.Tagged(0xa0)), schema.Filter{Op: schema.And}},
		"empty or, nested": {searchFor(wire.Tagged(0xa0, ab, wire.Tagged(0xa2, wire.Tagged(0xa1)))), schema.Filter{
			Operands: []schema.Filter{abDecoded, {Op: schema.Not, Operands: []schema.Filter{{Op: schema.Or}}}}}},
	} {
		r := decode(t, c.frame)
		if got := filterOf(r); !r.mended || !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: mended %t, filter %+v", name, r.mended, got)
		}
	}
	if decode(t, searchFor(ab)).mended {
		t.Error("a sound request was mended")
	}
}

func TestTypesOnlyAsOne(t *testing.T) {
	frame := bytes.Replace(searchFor(ab), wire.Bool(0), wire.Bool(1), 1)
	if op := decode(t, frame).Message.ProtocolOp().(message.SearchRequest); !op.TypesOnly() {
		t.Error("typesOnly was lost")
	}
}

func TestSubordinateScope(t *testing.T) {
	if op := decode(t, wire.Message(1, wire.Search("", 3, ab))).Message.ProtocolOp().(message.SearchRequest); op.Scope() != 3 {
		t.Errorf("scope %d", op.Scope())
	}
}

func TestCodecPanicIsARefusal(t *testing.T) {
	var r Request
	err := r.Decode(wire.Message(7, wire.Tagged(0x63)), &testLimits)
	if _, ok := errors.AsType[*Refusal](err); !ok || r.ID != 7 || r.Kind != Search {
		t.Errorf("got %v for %+v", err, r)
	}
}

func TestFieldsWithoutGetters(t *testing.T) {
	for want, credentials := range map[string][]byte{"": nil, "dn:x": wire.String("dn:x")} {
		r := decode(t, wire.Message(1, wire.Tagged(0x60, wire.Int(2), wire.String(""), wire.Tagged(0xa3, wire.String("EXTERNAL"), credentials))))
		op := r.Message.ProtocolOp().(message.BindRequest)
		if mechanism, got := SASL(op.Authentication().(message.SaslCredentials)); r.BindVersion() != 2 || mechanism != "EXTERNAL" || got != want {
			t.Errorf("version %d, mechanism %q, credentials %q", r.BindVersion(), mechanism, got)
		}
	}
	for want, superior := range map[string][]byte{"": nil, "ou=c": wire.Text(0x80, "ou=c")} {
		r := decode(t, wire.Message(1, wire.Tagged(0x6c, wire.String("cn=a"), wire.String("cn=b"), wire.Bool(1), superior)))
		if dn, rdn, got := Rename(r.Message.ProtocolOp().(message.ModifyDNRequest)); dn != "cn=a" || rdn != "cn=b" || got != want {
			t.Errorf("got %q, %q, %q", dn, rdn, got)
		}
	}
}

// decodesAlike holds that a request means the same however its lengths are
// written, and so whether or not it was mended.
func decodesAlike(t *testing.T, frame []byte) {
	var plain, padded Request
	if plain.Decode(frame, &testLimits) != nil {
		return
	}
	if err := padded.Decode(wire.Padded(frame), &testLimits); err != nil {
		t.Fatalf("refused when padded: %v", err)
	}
	same := reflect.DeepEqual(plain.Message, padded.Message)
	if plain.Kind == Search {
		same = reflect.DeepEqual(filterOf(&plain), filterOf(&padded))
	}
	if !same || plain.ID != padded.ID || !reflect.DeepEqual(plain.Controls, padded.Controls) {
		t.Fatalf("%+v became %+v", plain, padded)
	}
}

func FuzzMend(f *testing.F) {
	f.Add(wire.Message(1, wire.Bind("cn=a", "secret"), wire.Control("1.2", wire.Bool(0))))
	f.Add(wire.Message(2, wire.Cancel(1)))
	f.Add(wire.Message(3, wire.Tagged(0x66, wire.String("cn=a"), wire.Tagged(0x30,
		wire.Tagged(0x30, []byte{0x0a, 1, 0}, wire.Tagged(0x30, wire.String("a"), wire.Tagged(0x31, wire.String("b"))))))))
	f.Add(searchFor(ab,
		wire.Control(PagingControl, wire.Tagged(4, wire.Tagged(0x30, wire.Int(5), wire.String("c")))),
		wire.Control(SortControl, wire.Tagged(4, wire.Tagged(0x30, wire.Tagged(0x30, wire.String("sn")))))))
	f.Fuzz(decodesAlike)
}

func FuzzFilter(f *testing.F) {
	for text := range filters {
		f.Add(compile(f, text))
	}
	f.Add(wire.Tagged(0xa0, wire.Tagged(0xa1)))
	f.Fuzz(func(t *testing.T, filter []byte) { decodesAlike(t, searchFor(filter)) })
}
