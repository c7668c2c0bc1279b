package imports_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/internal/foreign"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/directory/internal/campustest"
	"github.com/groupsd/groupsd/store"
)

// source reads a group from each line: its name, in which : follows a folder, then any of
//
//	ann^3~5      a member, who may start on 3 January and leave on the 5th
//	@a &a -a     a nested, a required and an excluded group
//	viewer=ann   a role, for a person, @a group or anyone
//	key=1        its key, which is otherwise its name
//	is=outside   or folder, or partial; any other text is its description
func source(text string) *foreign.Directory {
	dir, known := &foreign.Directory{System: "test"}, map[string]foreign.Holder{"anyone": {Kind: schema.AnyoneMember}}
	var holder func(string) foreign.Holder
	holder = func(word string) foreign.Holder {
		if h, ok := known[word]; ok {
			return h
		}
		if name, isGroup := strings.CutPrefix(word, "@"); isGroup {
			at := strings.LastIndexByte(name, ':')
			g := &foreign.Group{Key: name, Name: name, Part: name[at+1:], Folder: true}
			if at >= 0 {
				parent := holder("@" + name[:at])
				g.Parent = dir.Groups[parent.Index]
			}
			known[word] = dir.AddGroup(g)
		} else {
			known[word] = dir.AddPerson(foreign.Person{Name: word, Login: word})
		}
		return known[word]
	}
	for line := range strings.Lines(strings.TrimSpace(text)) {
		words := strings.Fields(line)
		h := holder("@" + words[0])
		g := dir.Groups[h.Index]
		g.Folder = false
		for _, word := range words[1:] {
			switch name, value, isSetting := strings.Cut(word, "="); {
			case name == "key":
				g.Key = value
			case name == "is":
				g.Outside, g.Folder, g.Partial, g.Description = value == "outside", value == "folder", value == "partial", value
			case isSetting:
				g.Grants = append(g.Grants, foreign.Grant{Role: schema.Role(name), Holder: holder(value)})
			case word[0] == '&':
				g.Require = append(g.Require, holder("@"+word[1:]))
			case word[0] == '-':
				g.Exclude = append(g.Exclude, holder("@"+word[1:]))
			default:
				rest, until, _ := strings.Cut(word, "~")
				name, from, _ := strings.Cut(rest, "^")
				g.Members = append(g.Members, foreign.Member{Holder: holder(name), From: january(from), Until: january(until)})
			}
		}
	}
	return dir
}

func january(day string) store.Stamp {
	n, err := strconv.Atoi(day)
	if err != nil {
		return 0
	}
	return store.StampOf(time.Date(2026, time.January, n, 0, 0, 0, 0, time.UTC))
}

// site imports under uw_x.
type site struct {
	*campustest.Campus
	t    *testing.T
	opts directory.ImportOptions
}

func newSite(t *testing.T) *site {
	s := &site{Campus: campustest.New(t), t: t, opts: directory.ImportOptions{
		Stem: "uw_x", Classification: schema.Restricted,
		Limits: directory.ImportLimits{MaxRemovedPercent: 10, MaxGroupLossPercent: 30, LargeGroup: 200, MinItems: 20},
	}}
	s.Staff("ann", "bob", "cy", "dee", "eve")
	return s
}

// run imports, and returns the objections and findings, one to a line.
func (s *site) run(text string) string {
	s.t.Helper()
	s.Clock.Add(int64(time.Minute))
	report, err := s.As("").Import(s.t.Context(), source(text), s.opts)
	s.Must(err)
	_, err = s.Store.Check(s.t.Context())
	s.Must(err)
	lines := report.Objections
	for _, f := range report.Findings {
		lines = append(lines, fmt.Sprintf("%s %s: %s", f.Kind, f.Name, f.Detail))
	}
	return strings.Join(lines, "\n")
}

// idle is like run, for one that must change nothing.
func (s *site) idle(text string) string {
	s.t.Helper()
	before := s.Store.Snapshot().Seq()
	said := s.run(text)
	campustest.Expect(s.t, "the last change", s.Store.Snapshot().Seq(), before)
	return said
}

func (s *site) group(id schema.GroupID) *store.Group {
	return s.Store.Snapshot().GroupByID("uw_x_" + id)
}

// shows checks the members that a caller is sent. They are "refused" to one who may not view them.
func (s *site) shows(caller string, id schema.GroupID, want string) {
	s.t.Helper()
	got := s.Roster(caller, "uw_x_"+id)
	switch got {
	case fmt.Sprint(directory.InsufficientAccess):
		got = "refused"
	case fmt.Sprint(directory.NoSuchObject):
		got = "absent"
	}
	campustest.Expect(s.t, fmt.Sprintf("%s, as %q", id, caller), strings.Trim(got, "[]"), want)
}

func (s *site) has(id schema.GroupID, want string) {
	s.t.Helper()
	s.shows("", id, want)
}

func (s *site) says(text string, parts ...string) {
	s.t.Helper()
	for _, part := range parts {
		campustest.Says(s.t, text, part, true)
	}
}
