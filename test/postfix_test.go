package test

import (
	"strings"
	"testing"

	"github.com/groupsd/groupsd/test/internal/harness"
)

func TestPostfixExpandsGroups(t *testing.T) {
	t.Parallel()
	site := harness.SampleSite(t)
	site.Serve()
	for _, id := range []string{"u_prof_lab", "u_prof_private"} {
		site.Run("group", "create", id, "--as", "prof")
		site.Run("group", "add", id, "stud", "ferpa", "mailonly", "gone")
	}
	// quiet, whose role is suppressed, comes through a fed group.
	site.Run("group", "add", "u_prof_lab", "group:"+healthStaff)
	// An application has no address, and must not fail the lookup.
	site.App("robot", "u_prof_lab")
	connection := site.Recipe(recipes, "Postfix", "ini", "SECRET", register(site, "Postfix"), recipesCA, site.CA())
	tables := map[string]string{
		"By memberOf": connection + site.Recipe(recipes, "By memberOf", "ini"),
		"By member":   connection + site.Recipe(recipes, "By member", "ini"),
	}
	check := func(id, netids string) {
		t.Helper()
		var want strings.Builder
		for netid := range strings.FieldsSeq(netids) {
			want.WriteString(netid + "@example.edu ")
		}
		for way, table := range tables {
			wantWords(t, way+": "+id, harness.Postmap(t, table, id+"@example.edu"), want.String())
		}
	}

	check("u_prof_lab", "stud mailonly staff quiet")
	for _, key := range []string{"u_prof_private", cse142, "u_prof_missing", "stud", "a,b=c", "*"} {
		check(key, "")
	}

	// A course has no address, but a mail system that is a course reader can expand it by ID.
	site.Run("group", "add", "u_groups_course-read", "app:mail.example.edu")
	tables["By member"] = connection + site.Recipe(recipes, "By member", "ini", "(mail=%s)", "(groupId=%u)")
	check(cse142, "prof tutor stud mailonly")

	site.Run("group", "remove", "u_groups_mail-systems", "app:mail.example.edu")
	check(cse142, "prof tutor stud")
}
