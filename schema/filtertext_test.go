package schema

import (
	"reflect"
	"testing"

	"github.com/go-ldap/ldap/v3"
)

// Any text gives an error or a filter, and any value, once escaped, stays one value.
func FuzzFilterText(f *testing.F) {
	for _, seed := range []string{"", "a=b", `(&(a>=1)(!(b=*))(|(c=x*\2a*y)(d~=é)))`, "(cn:dn:2.5.13.5:=x)", "(:1.2:=)", "(a=**)", "*)(uid=*", "(!)"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var sound func(Filter) bool
		sound = func(f Filter) bool {
			for _, operand := range f.Operands {
				if !sound(operand) {
					return false
				}
			}
			return f.Op != Not || len(f.Operands) == 1
		}
		if filter, err := ParseFilter(text); err == nil && !sound(filter) {
			t.Errorf("%q gives %+v", text, filter)
		}
		escaped := "(cn=" + ldap.EscapeFilter(text) + ")"
		got, err := ParseFilter(escaped)
		if len(escaped) <= maxFilterText && (err != nil || !reflect.DeepEqual(got, Filter{Op: Equal, Attribute: "cn", Value: text})) {
			t.Errorf("%s gives %+v, %v", escaped, got, err)
		}
	})
}
