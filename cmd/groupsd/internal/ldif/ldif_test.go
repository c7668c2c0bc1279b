package ldif

import (
	"strings"
	"testing"

	"github.com/groupsd/groupsd/server/directory"
)

func TestTextStaysText(t *testing.T) {
	var out strings.Builder
	w := NewWriter(&out)
	entry := &directory.Entry{Name: [3]string{"cn=", "a", ",dc=edu"},
		Attributes: []directory.Attribute{{Name: "d", Values: []string{"a: b", "x\ndn: y", "< file:///etc", ":a", "a ", "é", "\x1b"}}}}
	if err := w.WriteEntry(entry); err != nil || w.Flush() != nil {
		t.Fatal(err)
	}
	want := "version: 1\n\ndn: cn=a,dc=edu\nd: a: b\nd:: eApkbjogeQ==\nd:: PCBmaWxlOi8vL2V0Yw==\nd:: OmE=\nd:: YSA=\nd:: w6k=\nd:: Gw==\n"
	if out.String() != want {
		t.Errorf("got\n%s\nwant\n%s", &out, want)
	}
}
