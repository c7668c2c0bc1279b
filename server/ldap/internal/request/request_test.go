package request

import (
	"bytes"
	"errors"
	"reflect"
	"testing"

	goldap "github.com/go-ldap/ldap/v3"
	"github.com/vjeantet/goldap/message"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	wire "github.com/groupsd/groupsd/server/ldap/internal/wiretest"
)

var testLimits = Limits{Elements: 200, FilterDepth: 5, FilterTerms: 20, SortKeys: 2}

func decode(t *testing.T, frame []byte) *Request {
	t.Helper()
	r := new(Request)
	if err := r.Decode(frame, &testLimits); err != nil {
		t.Fatalf("% x: %v", frame, err)
	}
	return r
}

func searchFor(filter []byte, controls ...[]byte) []byte {
	return wire.Message(1, wire.Search("dc=x", 2, filter), controls...)
}

func filterOf(r *Request) schema.Filter {
	op := r.Message.ProtocolOp().(message.SearchRequest)
	return r.Filter(op.Filter(), make([]schema.Filter, 2))
}

var (
	ab        = wire.Equal("a", "b")
	abDecoded = schema.Filter{Op: schema.Equal, Attribute: "a", Value: "b"}
)

var filters = map[string]schema.Filter{
	"(a=b)":            abDecoded,
	"(a=)":             {Op: schema.Equal, Attribute: "a"},
	"(a=*)":            {Op: schema.Present, Attribute: "a"},
	"(a>=b)":           {Op: schema.GreaterOrEqual, Attribute: "a", Value: "b"},
	"(a<=b)":           {Op: schema.LessOrEqual, Attribute: "a", Value: "b"},
	"(a~=b)":           {Op: schema.Approx, Attribute: "a", Value: "b"},
	"(a=i*x*y*f)":      {Op: schema.Substrings, Attribute: "a", Initial: "i", Any: []string{"x", "y"}, Final: "f"},
	"(a=*f)":           {Op: schema.Substrings, Attribute: "a", Final: "f"},
	"(a:1.2:=b)":       {Op: schema.Extensible, Attribute: "a", Rule: "1.2", Value: "b"},
	"(a:dn:=b)":        {Op: schema.Extensible, Attribute: "a", Value: "b", DNAttributes: true},
	"(:1.2:=b)":        {Op: schema.Extensible, Rule: "1.2", Value: "b"},
	"(!(a=b))":         {Op: schema.Not, Operands: []schema.Filter{abDecoded}},
	"(&(a=b)(a=b))":    {Op: schema.And, Operands: []schema.Filter{abDecoded, abDecoded}},
	"(|(&(a=b))(a=b))": {Op: schema.Or, Operands: []schema.Filter{{Operands: []schema.Filter{abDecoded}}, abDecoded}},
}

func compile(t testing.TB, filter string) []byte {
	packet, err := goldap.CompileFilter(filter)
	if err != nil {
		t.Fatal(err)
	}
	return packet.Bytes()
}

func TestEveryFilterKind(t *testing.T) {
	for text, want := range filters {
		frame := searchFor(compile(t, text))
		for _, frame := range [][]byte{frame, wire.Padded(frame)} {
			if got := filterOf(decode(t, frame)); !reflect.DeepEqual(got, want) {
				t.Errorf("%s gave %+v", text, got)
			}
		}
	}
}

func TestControls(t *testing.T) {
	key := func(fields ...[]byte) []byte { return wire.Tagged(0x30, fields...) }
	got := decode(t, searchFor(ab,
		wire.Control(manageDsaITControl, wire.Bool(0xff)),
		wire.Control("1.2.3"),
		wire.Control(PagingControl, wire.Tagged(4, wire.Padded(wire.Tagged(0x30, wire.Int(200), wire.String("at"))))),
		wire.Control(SortControl, wire.Bool(0xff), wire.Tagged(4, wire.Tagged(0x30,
			key(wire.String("sn"), wire.Text(0x81, "\x00")),
			key(wire.String("cn"), wire.Text(0x80, "2.5.13.3"), wire.Text(0x81, "\x01"))))),
	)).Controls
	want := Controls{
		Page:         &directory.Page{Size: 200, Cookie: []byte("at")},
		Sort:         []directory.SortKey{{Attribute: "sn"}, {Attribute: "cn", Rule: "2.5.13.3", Reverse: true}},
		SortCritical: true,
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestLimitsAndFaults(t *testing.T) {
	const accepted, disconnected = 0, -1
	nest := func(tag byte, n int) []byte {
		f := ab
		for range n {
			f = wire.Tagged(tag, f)
		}
		return f
	}
	pieces := func(n int) []byte {
		return wire.Tagged(0xa4, wire.String("a"), wire.Tagged(0x30, bytes.Repeat(wire.Text(0x81, "x"), n)))
	}
	page := wire.Control(PagingControl, wire.Bool(0xff), wire.Tagged(4, wire.Tagged(0x30, wire.Int(1), wire.String(""))))
	sortBy := func(keys []byte) []byte { return wire.Control(SortControl, wire.Tagged(4, wire.Tagged(0x30, keys))) }
	for name, c := range map[string]struct {
		frame []byte
		want  int
	}{
		"depth at the limit":       {searchFor(nest(0xa2, 4)), accepted},
		"depth over":               {searchFor(nest(0xa2, 5)), 11},
		"terms at the limit":       {searchFor(wire.Tagged(0xa1, bytes.Repeat(ab, 19))), accepted},
		"terms over":               {searchFor(wire.Tagged(0xa1, bytes.Repeat(ab, 20))), 11},
		"pieces at the limit":      {searchFor(pieces(20)), accepted},
		"pieces over":              {searchFor(pieces(21)), 11},
		"elements over":            {wire.Message(1, wire.Search("", 0, ab, make([]string, 200)...)), 11},
		"sort keys over":           {searchFor(ab, sortBy(bytes.Repeat(wire.Tagged(0x30, wire.String("a")), 3))), 11},
		"nesting outside a filter": {wire.Message(1, wire.Tagged(0x66, nest(0x30, 50))), 2},
		"unknown scope":            {wire.Message(1, wire.Search("", 4, ab)), 2},
		"not with two operands":    {searchFor(wire.Tagged(0xa2, ab, ab)), 2},
		"broken sort key":          {searchFor(ab, sortBy([]byte{0x30, 9})), 2},
		"paging without a value":   {searchFor(ab, wire.Control(PagingControl)), 2},
		"paging twice":             {searchFor(ab, page, page), 2},
		"critical paging, on bind": {wire.Message(1, wire.Bind("", ""), page), 12},
		"unknown critical control": {searchFor(ab, wire.Control("1.2.3", wire.Bool(1))), 12},
		"the same, on unbind":      {wire.Message(1, wire.Tagged(0x42), wire.Control("1.2.3", wire.Bool(1))), accepted},
		"a response":               {wire.Message(1, wire.Tagged(0x61)), disconnected},
		"negative ID":              {wire.Tagged(0x30, []byte{2, 1, 0x80}, wire.Tagged(0x42)), disconnected},
		"no operation":             {wire.Tagged(0x30, wire.Int(1)), disconnected},
		"child longer than parent": {searchFor(wire.Tagged(0xa0, []byte{0x87, 9, 'a'})), disconnected},
	} {
		got := accepted
		err := new(Request).Decode(c.frame, &testLimits)
		if refusal, ok := errors.AsType[*Refusal](err); ok {
			got = refusal.Code
		} else if err != nil {
			got = disconnected
		}
		if got != c.want {
			t.Errorf("%s: got %d (%v), want %d", name, got, err, c.want)
		}
	}
}

func BenchmarkDecodeSearch(b *testing.B) {
	frame := wire.Message(1000, wire.Search("ou=people,dc=example,dc=edu", 2, compile(b, "(&(objectClass=*)(uid=someone))"), "uid"))
	var r Request
	b.ReportAllocs()
	for b.Loop() {
		if err := r.Decode(frame, &testLimits); err != nil {
			b.Fatal(err)
		}
		filterOf(&r)
	}
}
