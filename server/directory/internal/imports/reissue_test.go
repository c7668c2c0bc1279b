package imports_test

import (
	"testing"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/directory/internal/campustest"
	"github.com/groupsd/groupsd/store"
)

func (s *site) rename(from, to schema.NetID) {
	s.Feed(store.ChangeSet{Renames: []store.NetIDChange{{From: from, To: to}}})
}

func (s *site) retire(id string) {
	s.Feed(store.ChangeSet{Leave: []schema.NetID{schema.NetID(id)}})
	s.Feed(store.ChangeSet{Retire: s.Members(id)})
}

func TestANetIDThatIsIssuedAgainBringsNothing(t *testing.T) {
	const text = "a bob cy admin=bob"
	for name, c := range map[string]struct {
		then       func(*site)
		heir, want string
	}{
		"after a rename":          {func(s *site) { s.rename("bob", "rob"); s.Staff("bob") }, "bob", "rob cy"},
		"after two renames":       {func(s *site) { s.rename("bob", "rob"); s.rename("rob", "bert"); s.Staff("bob") }, "bob", "bert cy"},
		"after a rename and exit": {func(s *site) { s.rename("bob", "rob"); s.retire("rob"); s.run(text); s.Staff("bob") }, "bob", "cy"},
		"to one who is renamed":   {func(s *site) { s.retire("bob"); s.Staff("bob"); s.rename("bob", "rob") }, "rob", "cy"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t)
			s.run(text)
			c.then(s)
			s.says(s.run(text), "its new holder is not made member of a", "its new holder is not made admin of a")
			s.idle(text)
			s.has("a", c.want)
			s.shows(c.heir, "a", "refused")
			s.run("a bob cy viewer=bob")
			s.shows(c.heir, "a", "refused")
			campustest.Expect(t, "the admins", len(s.group("a").Holders(schema.Admin)), 0)

			s.run("a cy")
			s.run(text)
			s.shows(c.heir, "a", "cy "+c.heir)
		})
	}
}

func TestOneWhoIsBarredStaysSoUnderAnyLogin(t *testing.T) {
	s := newSite(t)
	s.run("barred bob cy dee ghost")
	s.Create("", "uw_hand", directory.Edit{Add: s.Members("ann", "bob", "cy"), Exclude: campustest.IDs("uw_x_barred")})
	s.run("barred bob cy ghost")
	s.has("barred", "bob cy")
	s.Staff("ghost")
	s.says(s.idle("barred rob cy ghost"), "uw_x_barred keeps people out of other groups, and would lose 1")

	s.rename("bob", "rob")
	s.Staff("bob")
	for range 2 {
		s.says(s.run("barred bob cy"), "its earlier holder, now rob, stays in barred")
		campustest.Expect(t, "the group that excludes them", s.Roster("", "uw_hand"), "[ann]")
	}
}

func TestAViewersNamesakeTakesForce(t *testing.T) {
	s := newSite(t)
	s.Create("ann", "u_ann_team", directory.Edit{Add: s.Members("ann")})
	s.opts.Viewers = s.Members("group:u_ann_team", "dee")
	s.run("a bob")
	_, err := s.As("ann").DeleteGroup(t.Context(), "u_ann_team")
	s.Must(err)
	s.Create("ann", "u_ann_team", directory.Edit{Add: s.Members("eve")})
	s.retire("dee")
	s.Staff("dee")
	s.says(s.idle("a bob"), "u_ann_team is not the one", "dee is not the one")
	s.shows("eve", "a", "refused")
	s.shows("dee", "a", "refused")

	s.opts.Force = true
	s.run("a bob")
	s.shows("eve", "a", "bob")
	campustest.Expect(t, "findings", s.idle("a bob"), "")
}
