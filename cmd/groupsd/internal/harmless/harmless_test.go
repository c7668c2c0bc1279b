package harmless

import (
	"encoding/json"
	"strings"
	"testing"
)

const hostile = "Zoë\x1b[2J\r\n\t\u009b\u202e\x7f"

func TestText(t *testing.T) {
	if got, want := Line(hostile+"\x9b"), `Zoë\x1b[2J\r\n\t\u009b\u202e\x7f`+"\uFFFD"; got != want {
		t.Errorf("Line gave %q, want %q", got, want)
	}
	if got, want := Lines("a\r\nb"), "a\\r\nb"; got != want {
		t.Errorf("Lines gave %q, want %q", got, want)
	}
}

func TestJSONKeepsItsMeaning(t *testing.T) {
	document, err := json.MarshalIndent([]string{hostile}, "", " ")
	if err != nil {
		t.Fatal(err)
	}
	escaped := JSON(string(document))
	var got []string
	if err := json.Unmarshal([]byte(escaped), &got); err != nil || got[0] != hostile || strings.ContainsAny(escaped, "\x1b\u009b\u202e\x7f") {
		t.Errorf("%q reads as %q, %v", escaped, got, err)
	}
}
