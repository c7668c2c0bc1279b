package schema

import (
	"strings"
	"testing"
)

func TestNumbersOrderByValue(t *testing.T) {
	previous := ""
	for _, equals := range []string{"-1000", "-900", "-1.55", "-1.5 -01.50", "-1", "-0.05", "0 -0 0.00", "0.05", ".5 0.5", "9", "10 010 10.0", "10.01", "99999999999999999999", "107M 107m", "n/a"} {
		first, _ := NumberSyntax.Key(strings.Fields(equals)[0])
		for value := range strings.FieldsSeq(equals) {
			if key, _ := NumberSyntax.Key(value); key != first || key <= previous {
				t.Errorf("%s has the key %q, beside %q and after %q", value, key, first, previous)
			}
		}
		previous = first
	}
	if number, _ := NumberSyntax.Key("5000"); NumberSyntax.Comparable(number, previous) {
		t.Error("a word compares with a number")
	}
}
