package test

import (
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/internal/sample"
	"github.com/groupsd/groupsd/test/internal/harness"
)

const recipeRule = "Require ldap-group cn=" + cse142 + "," + harness.Groups

// door runs the recipe without caches, behind a login that is not the directory's, so that
// only the rule keeps anyone out. It returns a function that lists the users whom Apache admits.
func (s apacheSite) door(t *testing.T, users string, edits ...string) (admits func() []string) {
	t.Helper()
	apache := harness.StartApache(t, noApacheCache+s.recipe(append(edits, loginByFile...)...), strings.Fields(users)...)
	return func() (names []string) {
		t.Helper()
		for name := range strings.FieldsSeq(users) {
			switch status := apache.Get("/cse142", name, name); status {
			case http.StatusOK:
				names = append(names, name)
			case http.StatusUnauthorized:
			default:
				t.Errorf("%s got %d", name, status)
			}
		}
		return names
	}
}

// syncWithout drops the rows of a feed that start with a value, and syncs.
func (s apacheSite) syncWithout(t *testing.T, feed, first string) {
	t.Helper()
	path := s.Path("feeds/" + feed + ".csv")
	harness.WriteFile(t, path, regexp.MustCompile("(?m)^"+first+",.*\n").ReplaceAllString(harness.ReadFile(t, path), ""))
	s.Run("sync", "--as-of", sample.Day.Format(time.DateOnly))
}

// staff and quiet are staff, but quiet's code hides that. stud and ferpa, who has code 200, are not.
func TestApacheDenyFilter(t *testing.T) {
	t.Parallel()
	site := newApacheSite(t)
	const app, readers = "app:www.example.edu", "u_groups_affiliation-read"
	deny := "Require ldap-filter !(memberOf=cn=uw_staff," + harness.Groups + ")"
	doors := map[string]func() []string{}
	suffix := map[string]string{"uid": "", "sAMAccountName": "", "mail": "@example.edu"}
	for attribute, at := range suffix {
		doors[attribute] = site.door(t, "staff"+at+" quiet"+at+" stud"+at+" ferpa"+at, recipeRule, deny, "?uid", "?"+attribute)
	}
	want := func(caller string, netids ...string) {
		t.Helper()
		for attribute, admits := range doors {
			var names string
			for _, netid := range netids {
				names += " " + netid + suffix[attribute]
			}
			wantWords(t, "by "+attribute+", "+caller+" admits", admits(), names)
		}
	}

	want("an authorizer that may not view the group")
	site.Run("group", "add", readers, app)
	want("an authorizer", "stud", "ferpa")
	site.Run("group", "remove", "u_groups_authorizers", app)
	want("a mere reader", "stud")
}

func TestApacheKeepsTheExcludedOut(t *testing.T) {
	t.Parallel()
	site := newApacheSite(t)
	// tutor is this group's one member.
	const readers = "uw_org_267_apptdeptbdgt_2015_061630_studemp"
	site.Run("group", "add", "u_groups_org_studemp-read", "app:www.example.edu")
	for _, command := range []string{
		"create u_prof_barred", "add u_prof_barred stud",
		"create u_prof_exam", "add u_prof_exam group:" + cse142, "grant u_prof_exam viewer app:www.example.edu",
		"set u_prof_exam --exclude u_prof_barred --exclude " + readers,
	} {
		site.Run(strings.Fields("group " + command + " --as prof")...)
	}
	admits := site.door(t, "prof ferpa stud tutor", cse142, "u_prof_exam")

	wantWords(t, "at first", admits(), "prof ferpa")
	site.syncWithout(t, "people", "stud")
	wantWords(t, "after stud left the people feed", admits(), "prof ferpa")
	site.syncWithout(t, "requests", "267")
	site.Try("group", "show", readers).Want(1)
	wantWords(t, "after a feed deleted the excluded group", admits(), "prof ferpa")
}

func TestApacheLogsInAHiddenPersonByAnyName(t *testing.T) {
	t.Parallel()
	site := newApacheSite(t)
	password := site.Person("ferpa").Password
	for attribute, name := range map[string]string{
		"uid": "ferpa", "sAMAccountName": "ferpa",
		"mail": "ferpa@example.edu", "eduPersonPrincipalName": "ferpa@example.edu", "userPrincipalName": "ferpa@example.edu",
	} {
		t.Run(attribute, func(t *testing.T) {
			apache := harness.StartApache(t, site.recipe("?uid", "?"+attribute))
			if wrong, right := apache.Get("/cse142", name, "wrong"), apache.Get("/cse142", name, password); wrong != http.StatusUnauthorized || right != http.StatusOK {
				t.Errorf("a wrong password gets %d, and the right one %d", wrong, right)
			}
		})
	}
}
