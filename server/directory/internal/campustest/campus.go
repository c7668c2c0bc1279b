// Package campustest gives the rooms' tests a directory over a real store, which
// they reach through its front door.
package campustest

import (
	"fmt"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/store"
)

// The DNs of the tree.
const (
	Base     = "dc=example,dc=edu"
	PeopleDN = "ou=people," + Base
	GroupsDN = "ou=groups," + Base
)

// Campus is a directory over a real store, with a clock that the test moves.
type Campus struct {
	*directory.Directory
	T     testing.TB
	Store *store.Store
	Clock atomic.Int64
	Tick  atomic.Int64 // added to the clock at each reading
}

// New returns a campus with only the service groups.
func New(t testing.TB, configure ...func(*directory.Config)) *Campus {
	c := &Campus{T: t}
	c.Clock.Store(time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC).UnixNano())
	site, err := schema.NewSite("example.edu", "uw")
	c.Must(err)
	c.Store, err = store.Create(filepath.Join(t.TempDir(), "db"), store.Options{Now: func() time.Time { return time.Unix(0, c.Clock.Add(c.Tick.Load())) }})
	c.Must(err)
	t.Cleanup(func() { c.Must(c.Store.Close()) })
	config := directory.DefaultConfig()
	for _, change := range configure {
		change(&config)
	}
	c.Directory = directory.New(c.Store, directory.Options{Site: site, Config: config})
	c.Must(c.Init(t.Context()))
	return c
}

// Must ends the test on an error.
func (c *Campus) Must(err error) {
	c.T.Helper()
	if err != nil {
		c.T.Fatal(err)
	}
}

// Feed applies a change as a job would, a minute after the last.
func (c *Campus) Feed(change store.ChangeSet) {
	c.T.Helper()
	c.Clock.Add(int64(time.Minute))
	_, err := c.Store.Update(c.T.Context(), func(*store.Snapshot) (*store.ChangeSet, error) { return &change, nil })
	c.Must(err)
}

// Staff adds people whom nothing hides.
func (c *Campus) Staff(ids ...string) {
	var people []schema.Person
	for _, id := range ids {
		people = append(people, schema.Person{NetID: schema.NetID(id), FamilyName: id, Affiliations: schema.Staff})
	}
	c.Feed(store.ChangeSet{People: people})
}

// Member parses a name such as ann, app:web or group:uw_x.
func (c *Campus) Member(name string) schema.Member {
	c.T.Helper()
	m, err := c.Site().ParseMember(name)
	c.Must(err)
	return m
}

// Members parses names.
func (c *Campus) Members(names ...string) (list []schema.Member) {
	for _, name := range names {
		list = append(list, c.Member(name))
	}
	return list
}

// DN returns that of a name.
func (c *Campus) DN(name string) string { return c.Site().DN(c.Member(name)) }

// As returns the view of a person or an application, or for "" the operator's.
func (c *Campus) As(name string) *directory.View {
	c.T.Helper()
	if name == "" {
		return c.View(c.Operator())
	}
	caller, err := c.OperatorAs(c.Member(name))
	c.Must(err)
	return c.View(caller)
}

// Create makes a group as a caller, a minute later.
func (c *Campus) Create(caller string, id schema.GroupID, e directory.Edit) {
	c.T.Helper()
	c.Clock.Add(int64(time.Minute))
	_, err := c.As(caller).CreateGroup(c.T.Context(), id, directory.UnderStem, e)
	c.Must(err)
}

// Edit changes a group as a caller, a minute later, and returns the warnings.
func (c *Campus) Edit(caller string, id schema.GroupID, e directory.Edit) []string {
	c.T.Helper()
	c.Clock.Add(int64(time.Minute))
	receipt, err := c.As(caller).EditGroup(c.T.Context(), id, e)
	c.Must(err)
	return receipt.Warnings
}

// CodeOf returns the code of a refusal, 0 for no error, and Unavailable for a fault.
func CodeOf(err error) directory.Code {
	if err == nil {
		return 0
	}
	return directory.AsError(err).Code
}

// Fed makes a group as a job would.
func (c *Campus) Fed(id schema.GroupID, kind schema.Kind, class schema.Classification, members ...string) {
	c.Feed(store.ChangeSet{Groups: []store.GroupChange{{ID: id, Create: &store.Creation{Kind: kind},
		Profile: &schema.Profile{Classification: class}, Add: c.Members(members...)}}})
}

// App registers an application, in some service groups.
func (c *Campus) App(name schema.AppName, services ...schema.GroupID) {
	c.Feed(store.ChangeSet{Apps: []schema.AppName{name}})
	for _, id := range services {
		c.Edit("", id, directory.Edit{Add: []schema.Member{name.Member()}})
	}
}

// Suppress gives a member of staff a suppression code.
func (c *Campus) Suppress(id schema.NetID, code schema.Suppression) {
	c.Feed(store.ChangeSet{People: []schema.Person{{NetID: id, Mail: string(id) + "@mail.example.edu", Affiliations: schema.Staff, Suppression: code}}})
}

// Try returns the code that an edit gets.
func (c *Campus) Try(caller string, id schema.GroupID, e directory.Edit) directory.Code {
	_, err := c.As(caller).EditGroup(c.T.Context(), id, e)
	return CodeOf(err)
}

// History returns a group's, an event to a line.
func (c *Campus) History(caller string, id schema.GroupID) string {
	events, err := c.As(caller).History(id)
	c.Must(err)
	var lines []string
	for _, e := range events {
		lines = append(lines, e.Author+" "+e.Description())
	}
	return strings.Join(lines, "\n")
}

// Warnings returns a group's, one to a line.
func (c *Campus) Warnings(caller string, id schema.GroupID) string {
	info, err := c.As(caller).Group(id)
	c.Must(err)
	return strings.Join(info.Warnings, "\n")
}

// Says checks whether text has a part.
func Says(t *testing.T, text, part string, want bool) {
	t.Helper()
	if strings.Contains(text, part) != want {
		t.Errorf("want %q in the text: %v; it is:\n%s", part, want, text)
	}
}

// IDs returns its arguments.
func IDs(list ...schema.GroupID) []schema.GroupID { return list }

// Roster returns the members that a caller is sent, or the code of the refusal.
func (c *Campus) Roster(caller string, id schema.GroupID) string {
	members, err := c.As(caller).Members(id)
	if err != nil {
		return fmt.Sprint(CodeOf(err))
	}
	return fmt.Sprint(members)
}

// Grant returns the edit that gives a role.
func (c *Campus) Grant(role schema.Role, name string) directory.Edit {
	return directory.Edit{Grant: []directory.Assignment{{Role: role, Member: c.Member(name)}}}
}

// Expect checks a value.
func Expect[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// Named returns a campus with a few people and groups to search for.
func Named(t testing.TB) *Campus {
	c := New(t)
	c.Feed(store.ChangeSet{Apps: []schema.AppName{"web"}, People: []schema.Person{
		{NetID: "paula", GivenName: "Paula", FamilyName: "Núñez", Mail: "Paula@example.edu", Phone: "+1 206 555-0101", Affiliations: schema.Faculty},
		{NetID: "tam", GivenName: "Tam", FamilyName: "van Berg", Affiliations: schema.Student},
		{NetID: "vance", GivenName: "Vance", Affiliations: schema.Staff},
	}})
	c.Create("paula", "u_paula_lab", directory.Edit{DisplayName: new("Paula's Lab"), Add: c.Members("tam", "app:web", "vance"), Exchange: new(true)})
	c.Create("paula", schema.GroupID("u_paula_"+strings.Repeat("long", 20)), directory.Edit{})
	return c
}

// Crowd returns n NetIDs.
func Crowd(n int) (ids []string) {
	for i := range n {
		ids = append(ids, fmt.Sprintf("n%06d", i))
	}
	return ids
}
