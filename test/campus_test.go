package test

import (
	"strings"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/internal/campus"
	"github.com/groupsd/groupsd/test/internal/harness"
)

// A hundredth of the full campus, read whole by an application in one search.
// Exim takes a result that a size limit cut for a complete one.
func TestInventedCampusSyncsInProportion(t *testing.T) {
	t.Parallel()
	site := harness.NewSite(t)
	options := campus.Options{People: 3000, Today: time.Date(2026, time.November, 2, 0, 0, 0, 0, time.UTC)}
	for _, options.Changed = range []bool{false, true} {
		if err := campus.Write(site.Path("feeds"), options); err != nil {
			t.Fatal(err)
		}
		site.Run("sync", "--as-of", options.Today.Format(time.DateOnly))
	}
	site.Serve()
	conn := site.Dial(site.App("provisioning", append(readerGroups, "u_groups_unsuppressed")...))
	search := func(base, filter, attribute string) []*ldap.Entry {
		found, err := conn.Search(&ldap.SearchRequest{BaseDN: base, Scope: ldap.ScopeSingleLevel, Filter: filter, Attributes: []string{attribute}})
		if err != nil {
			t.Fatal(err)
		}
		return found.Entries
	}
	// Those who have left have no address, but keep an entry while a past quarter lists them.
	if people := search(harness.People, "(mail=*)", "1.1"); len(people) != options.People {
		t.Errorf("%d people, want %d", len(people), options.People)
	}

	counts := map[string]int{}
	for _, group := range search(harness.Groups, "(objectClass=*)", "member") {
		members := len(group.GetAttributeValues("member"))
		counts[harness.Names([]string{group.DN})[0]] = members
		counts["groups"]++
		counts["memberships"] += members
	}
	for what, want := range map[string]int{"groups": 1200, "memberships": 15_000, "uw_alum": 1650, "uw_students": 500} {
		if got := counts[what]; got < want*9/10 || got > want*11/10 {
			t.Errorf("%s: %d, want about %d", what, got, want)
		}
	}
	for id := range strings.FieldsSeq("uw_staff uw_faculty uw_employee uw_member uw_affiliate course_2026aut-cse142a uw_org_256_apptdeptbdgt_2025_060600_faculty") {
		if counts[id] == 0 {
			t.Errorf("%s is empty", id)
		}
	}
}
