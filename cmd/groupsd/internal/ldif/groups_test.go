package ldif_test

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/ldif"
	"github.com/groupsd/groupsd/schema"
)

const team = "dn: cn=team,dc=x\nobjectClass: group\n"

// read gives each group's members, as logins or in brackets why there is none; or else the error.
func read(text string) string {
	dir, err := ldif.ReadGroups(strings.NewReader(text), ldif.Options{Effective: true})
	if err != nil {
		return err.Error()
	}
	var groups []string
	for _, g := range dir.Groups {
		line := g.Part + ":"
		for _, m := range g.Members {
			switch {
			case m.Kind == schema.GroupMember:
				line += " @" + dir.Groups[m.Index].Part
			case dir.People[m.Index].Fault != "":
				line += fmt.Sprintf(" [%s]", dir.People[m.Index].Fault)
			default:
				line += " " + dir.People[m.Index].Login
			}
		}
		groups = append(groups, line)
	}
	return strings.Join(groups, "; ")
}

func TestReadGroups(t *testing.T) {
	windows := strings.ReplaceAll("dn: CN=Équipe,DC=x\nchangetype: add\nobjectClass: group\nmember: CN=Doe\\, Jane,DC=x\n\n"+
		"dn: cn=doe\\2C jane, dc=X\nchangetype: add\nuid: other\nsAMAccountName: jane\n", "\n", "\r\n")
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows)
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]string{
		windows: "Équipe: jane",
		wide:    "Équipe: jane",
		"version: 1\n# a comment\n that is folded\n" + team + "member: uid=a\n nn,dc=x\nMEMBER:: dWlkPWJvYixkYz14\nmember:\n": "team: ann bob",
		team + "uniqueMember: uid=ann,dc=x#'01'B\nmember: cn=dummy\nmember: cn=Team,dc=x\nmemberUid: bob\n":                   "team: ann bob",
		team + "member: uid=gone,dc=x\nmember: uid=far,dc=y\n\ndn: uid=ann,dc=x\nuid: ann\n":                                  "team: [the file has no such entry] far",
		team + "member: cn=two,dc=x\n\ndn: cn=two,dc=x\nuid: a\nuid: b\n":                                                     "team: [the entry has 2 values of sAMAccountName or uid]",
		team + "member;range=0-0: uid=ann\n\ndn: cn=team,dc=x\nmember;range=1-*: uid=bob\n":                                   "team: ann bob",
		team + "\ndn: cn=team,dc=x\nchangetype: modify\nadd: member\nmember: uid=ann\n-\n":                                    "team: ann",
		team + "jpegPhoto:< file:///nowhere\n":                                                                                "team:",

		team + "member;range=0-1499: uid=ann\n":               "cn=team,dc=x: the file is cut off: it lacks member;range=1500-*; ldifde exports every range",
		team + "member;range=5-1: uid=ann\n":                  `line 3: "5-1" is not a range`,
		team + "member: uid=an":                               "line 3: the file is cut off: its last line has no end",
		"# extended LDIF\n\n" + team:                          "the file is cut off: it lacks the result with which ldapsearch ends",
		team + "\nsearch: 2\nresult: 4 Size limit exceeded\n": "line 5: the search that made the file did not finish: 4 Size limit exceeded",
		team + "member:< file:///nowhere\n":                   "line 3: member has its value in another file, and those are not read",
		team + "\ndn: cn=team,dc=x\nchangetype: delete\n":     "line 5: this file changes entries; give an export of whole ones",
		team + team:                  "line 3: a blank line must come before each dn",
		team + "\nmember: uid=ann\n": "line 4: the record that ends here has no dn",
		"netid,name\n":               "line 1: this is not LDIF, whose lines are NAME: VALUE",
	} {
		if got := read(text); got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}

func FuzzReadGroups(f *testing.F) {
	f.Add(team + "member;range=0-*: cn=team,dc=x\nobjectSid:: AQUAAAAAAAUVAAAA\n\ndn: cn=a\nobjectSid: S-1\nprimaryGroupID: 21\n")
	f.Fuzz(func(_ *testing.T, text string) { read(text) }) // it must neither panic nor hang
}
