package test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/test/internal/harness"
)

const pushApp = "app:ad.example.edu"

// pushSite is a sample site, with the crowd, that pushes to an OU of its own
// through a relay. The names of groups are unique in a domain, so each test has
// a stem of its own too.
type pushSite struct {
	*harness.Site
	t     *testing.T
	ad    *ldap.Conn
	relay *harness.Relay
	ou    string
}

func newPushSite(t *testing.T, dc *domain, stem string) *pushSite {
	t.Helper()
	s := &pushSite{Site: harness.SampleSite(t), t: t, ad: dc.Dial(t), relay: harness.StartRelay(t, dc.LDAPS)}
	unit := fmt.Sprint("OU=Unit ", dc.units.Add(1))
	s.ou = unit + "," + harness.ADBase
	adAdd(t, s.ad, s.ou, "organizationalUnit")
	dc.withRecipe(t, s.Site, "Push", s.relay.Addr, "OU=Campus Groups", unit)
	s.Configure("push.pause", "20ms")
	s.Configure("push.retry", "100ms")
	s.Configure("push.batch_size", 7)
	if stem == "" {
		return s
	}
	harness.WriteFile(t, s.Path("ad-password"), harness.ADPassword+"\n")
	s.Configure("push.bind_name", harness.ADAdmin)
	s.App("ad.example.edu")
	s.Run("group", "create", stem, "--top-level")
	rows := harness.ReadFile(t, s.Path("feeds/people.csv"))
	for _, name := range crowd(0, crowdSize) {
		rows += name + ",personal,,C,Rowd,,,,,,,,N,N,N,N,,,,,100\n"
	}
	harness.WriteFile(t, s.Path("feeds/people.csv"), rows)
	s.Run("sync", "people")
	return s
}

// group makes a group that the application may view.
func (s *pushSite) group(id string, members ...string) {
	s.t.Helper()
	s.Run("group", "create", id)
	if len(members) > 0 {
		s.Run(append([]string{"group", "add", id}, members...)...)
	}
	s.Run("group", "grant", id, "viewer", pushApp)
}

// suppress changes a person's code in the feed, and syncs it.
func (s *pushSite) suppress(netid, code string) {
	s.t.Helper()
	path := s.Path("feeds/people.csv")
	row := regexp.MustCompile(`(?m)^(` + netid + `,.*,)\d+$`)
	harness.WriteFile(s.t, path, row.ReplaceAllString(harness.ReadFile(s.t, path), "${1}"+code))
	s.Run("sync", "people")
}

// copies returns the groups in the OU, by sAMAccountName.
func (s *pushSite) copies() map[string]*ldap.Entry {
	s.t.Helper()
	result, err := s.ad.Search(&ldap.SearchRequest{BaseDN: s.ou, Scope: ldap.ScopeWholeSubtree, Filter: "(objectClass=group)"})
	mustDo(s.t, err)
	copies := map[string]*ldap.Entry{}
	for _, e := range result.Entries {
		copies[e.GetAttributeValue("sAMAccountName")] = e
	}
	return copies
}

// contents maps each group's name to its members, in any order, between spaces.
type contents map[string]string

func (c contents) String() string {
	var lines []string
	for name, members := range c {
		lines = append(lines, fmt.Sprintln(name, slices.Sorted(strings.FieldsSeq(members))))
	}
	slices.Sort(lines)
	return strings.Join(lines, "")
}

func (s *pushSite) contents() contents {
	s.t.Helper()
	got := contents{}
	for name, e := range s.copies() {
		got[name] = ""
		for _, cn := range harness.Names(e.GetAttributeValues("member")) {
			got[name] += " " + strings.ToLower(strings.Fields(cn)[1])
		}
	}
	return got
}

func (s *pushSite) want(want contents) {
	s.t.Helper()
	if got := s.contents(); got.String() != want.String() {
		s.t.Fatalf("the OU holds\n%vwant\n%v", got, want)
	}
}

// settle waits until the server has pushed all that it knows of, and then checks the OU.
func (s *pushSite) settle(want contents) {
	s.t.Helper()
	harness.Eventually(s.t, "the push to catch up", func() bool { return s.metric("lag_seconds") == 0 })
	s.want(want)
}

func (s *pushSite) metric(name string) float64 {
	s.t.Helper()
	return s.Metric("groupsd_push_" + name)
}

func (s *pushSite) addMember(group, name string) {
	s.t.Helper()
	request := ldap.NewModifyRequest(s.copies()[group].DN, nil)
	request.Add("member", []string{adUserDN(name)})
	mustDo(s.t, s.ad.Modify(request))
}

func crowdWords(from, end int) string { return strings.Join(crowd(from, end), " ") }
