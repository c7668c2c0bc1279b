package people

import (
	"strings"
	"testing"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/jobtest"
	"github.com/groupsd/groupsd/sync/job"
)

func synced(t *testing.T) *jobtest.Campus {
	c := jobtest.New(t)
	c.Jobs = []job.Job{New(c.Site, DefaultConfig())}
	c.Sync(name, job.Applied)
	return c
}

func TestAffiliations(t *testing.T) {
	classifier, err := newClassifier(DefaultConfig())
	if err != nil {
		t.Fatal(err)
	}
	type person = schema.Person
	for p, want := range map[person]string{
		{WorkerType: "Staff_Fixed_Duration", WorkerStatus: "not yet hired"}:          "staff employee member",
		{WorkerType: "Staff", WorkerStatus: "Terminated"}:                            "",
		{WorkerType: "Staff", WorkerStatus: "Terminated", Retired: true}:             "affiliate",
		{WorkerType: "Faculty", WorkerStatus: "On Leave"}:                            "faculty employee member",
		{WorkerType: "Faculty", WorkerStatus: "Active", Title: "Emeritus Faculty"}:   "faculty member",
		{WorkerType: "Student", WorkerStatus: "On Leave"}:                            "employee member",
		{WorkerType: "Student", WorkerStatus: "Not Yet Hired"}:                       "",
		{WorkerType: "Temporary/Casual", WorkerStatus: "Active"}:                     "employee member",
		{WorkerType: "Temporary/Casual", WorkerStatus: "On Leave"}:                   "",
		{WorkerType: "Other Academic", WorkerStatus: "Active"}:                       "employee member",
		{WorkerType: "Intern", WorkerStatus: "Active", Contingent: true}:             "member",
		{WorkerType: "Assoc", WorkerStatus: "On Leave", Contingent: true}:            "",
		{StudentLevel: "Alumni Auditor", StudentStatus: "Matriculated"}:              "student member",
		{StudentLevel: "Graduate", StudentStatus: "Applied", SemestersCompleted: 10}: "alum",
		{StudentLevel: "Visitor", StudentStatus: "Enrolled"}:                         "",

		{AcademicAppointment: true}: "faculty member",
		{AcademicAffiliate: true}:   "member",
		{Sponsored: "vpn"}:          "member",
		{Sponsored: "no-vpn"}:       "affiliate",
		{Retired: true}:             "",
	} {
		sure, _ := classifier.affiliations(&p, nil)
		if got := strings.Join(sure.Names(), " "); got != want {
			t.Errorf("%+v has %q, want %q", p, got, want)
		}
	}
}

func TestSiteCriteria(t *testing.T) {
	c, config := jobtest.New(t), DefaultConfig()
	config.ExtraColumns = []string{"campus"}
	config.Affiliations = map[string][]Criterion{"staff": {{"campus": {"North"}}}}
	c.Jobs = []job.Job{New(c.Site, config)}
	c.Says("lacks the required column campus", c.Sync(name, job.Failed).Error)
	c.Write(name, "netid,given_name,family_name,suppression,Campus\na,A,A,,NORTH\nb,B,B,,South\n")
	c.Sync(name, job.Applied)
	c.Want("uw_employee", "a")

	for want, wrong := range map[string]Criterion{
		"not a column": {"camp": {"x"}}, "come earlier": {"affiliation": {"member"}}, "Y or N": {"retired": {"yes"}}, "everyone": {},
	} {
		config.Affiliations["staff"] = []Criterion{wrong}
		if err := config.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v gave %v", wrong, err)
		}
	}
}

func TestLeavers(t *testing.T) {
	for back, want := range map[string]string{"2016-03-02": "stud", "2016-03-03": ""} {
		c := synced(t)
		c.Apply(store.GroupChange{ID: "club", Create: &store.Creation{Kind: schema.ExceptionalGroup}, Add: []schema.Member{{Name: "stud"}}})
		row := c.Drop(name, "stud,")
		c.Sync(name, job.Applied)
		c.Want("club", "")
		c.Want("uw_students", "ferpa mailonly tutor")
		c.Today = back
		c.Append(name, row...)
		c.Sync(name, job.Applied)
		c.Want("club", want)
		c.Want("uw_students", "ferpa mailonly stud tutor")
	}
}

func TestReissuedNetIDDoesNotInheritFromOtherFeeds(t *testing.T) {
	c := synced(t)
	row := c.Drop(name, "stud,")
	c.Sync(name, job.Applied)
	c.Today = "2016-03-03"
	c.Sync(name, job.Applied)
	c.Apply(store.GroupChange{ID: "course", Create: &store.Creation{Kind: schema.CourseGroup}, Add: []schema.Member{{Name: "stud"}, {Name: "fresh"}}})
	c.Append(name, row[0], strings.Replace(row[0], "stud,", "fresh,", 1))
	c.Sync(name, job.Applied)
	c.Want("course", "fresh")
	c.Want("uw_students", "ferpa fresh mailonly stud tutor")
}

func TestInvalidRowsCostNothing(t *testing.T) {
	for what, edit := range map[string][2]string{
		"bad flag":        {"On Leave,N", "On Leave,perhaps"},
		"error value":     {"On Leave", "#N/A"},
		"unquoted comma":  {"Sam,Ito", "Sam,Ito, Jr"},
		"no NetID":        {"\nstaff,", "\n,"},
		"garbled NetID":   {"\nstaff,personal,,Sam", "\n#REF!,personal,,Samuel"},
		"differing twice": {"\nstaff,", "\nSTAFF,,,Pam,Ito,,,,,,,,,,,,,,,,0\nstaff,"},
	} {
		t.Run(what, func(t *testing.T) {
			c := synced(t)
			before := c.Store.Snapshot().Person("staff").Person()
			c.Replace(name, edit[0], edit[1])
			c.Drop(name, "quiet,")
			if report := c.Sync(name, job.Applied); report.Feeds[0].Invalid != 1 {
				t.Errorf("feed %+v", report.Feeds[0])
			}
			c.Want("uw_staff", "staff")
			if after := c.Store.Snapshot().Person("staff").Person(); after != before {
				t.Errorf("became %+v", after)
			}
		})
	}
}

func TestSuppressionErrsTowardPrivacy(t *testing.T) {
	c := synced(t)
	c.Replace(name, "On Leave,N,N,N,N,,,,,1", "On Leave,?,N,N,N,,,,,2")
	c.Replace(name, "Enrolled,4,0", "Enrolled,4,77")
	c.Replace(name, "Enrolled,0,201", "Enrolled,0,201.0")
	c.Says(`people.csv: line 7, column suppression: "77" is an unknown code, so tutor is treated as 200`, c.Sync(name, job.Applied).Warnings...)
	for id, want := range map[schema.NetID]schema.Suppression{"staff": 3, "tutor": 200, "mailonly": 201} {
		if got := c.Store.Snapshot().Person(id).Suppression; got != want {
			t.Errorf("%s has %d, want %d", id, got, want)
		}
	}

	c.Append(name, c.Drop(name, "ferpa,")...)
	whole := c.Read(name)
	for _, lost := range []string{"0\n", "00\n", "200\n"} {
		c.Write(name, strings.TrimSuffix(whole, lost))
		failure := c.Sync(name, job.Failed).Error
		if c.Says("cut off", failure); strings.Contains(failure, "ferpa") {
			t.Errorf("the error names a hidden person: %s", failure)
		}
	}
	c.Write(name, strings.TrimSuffix(whole, "\n"))
	c.Sync(name, job.Unchanged)
}

func TestRuleGroupsAndClashes(t *testing.T) {
	c := synced(t)
	ruled := &store.Creation{Kind: schema.RuleGroup}
	c.Apply(
		store.GroupChange{ID: "uw_health", Create: ruled, Rule: `department == "Public Health"`, Profile: &schema.Profile{DisplayName: "Health"}},
		store.GroupChange{ID: "uw_owned", Create: ruled, Rule: `owners[0] == "prof"`, Add: []schema.Member{{Name: "stud"}}},
		store.GroupChange{ID: "xyz-team", Create: &store.Creation{Kind: schema.ExceptionalGroup}},
	)
	c.Replace(name, "Clerk,Public Health", "Clerk,Law")
	c.Replace(name, "deptxyz,", "XYZ-Team,")
	warnings := c.Sync(name, job.Applied).Warnings
	c.Want("uw_health", "quiet staff")
	c.Want("uw_owned", "stud xyz-team")
	c.Says("uw_owned: 9 people were left as they are", warnings...)
	c.Says("the NetID xyz-team clashes with the exceptional group", warnings...)
	if got := c.Group("uw_health").DisplayName; got != "Health" {
		t.Errorf("the rule group is now named %q", got)
	}
}

func TestEveryWorkerTypeAndStudentLevel(t *testing.T) {
	classifier, err := newClassifier(DefaultConfig())
	if err != nil {
		t.Fatal(err)
	}
	check := func(p schema.Person, want string) {
		sure, _ := classifier.affiliations(&p, nil)
		if got := strings.Join(sure.Names(), " "); got != want {
			t.Errorf("%+v has %q, want %q", p, got, want)
		}
	}
	const staff, faculty, employee = "staff employee member", "faculty employee member", "employee member"
	for workerType, wants := range map[string][4]string{
		"Staff": {staff, staff, staff}, "Staff_Fixed_Duration": {staff, staff, staff}, "Faculty": {faculty, faculty, faculty},
		"Student": {employee, employee}, "Temporary/Casual": {employee},
		"Other Academic": {employee, employee}, "Assoc": {employee, employee}, "Intern": {employee, employee},
	} {
		for i, status := range []string{"Active", "On Leave", "Not Yet Hired", "Terminated"} {
			check(schema.Person{WorkerType: workerType, WorkerStatus: status}, wants[i])
		}
	}
	for _, workerType := range []string{"Temporary/Casual", "Other Academic", "Assoc", "Intern"} {
		check(schema.Person{WorkerType: workerType, WorkerStatus: "Active", Contingent: true}, "member")
	}
	for _, level := range []string{"Undergraduate", "Graduate", "Professional", "Undeclared", "Summer", "Alumni Auditor"} {
		for status, want := range map[string]string{"Matriculated": "student member", "Enrolled": "student member", "Withdrawn": ""} {
			check(schema.Person{StudentLevel: level, StudentStatus: status}, want)
		}
	}
	check(schema.Person{WorkerType: "Faculty", Retired: true}, "affiliate")
	check(schema.Person{SemestersCompleted: 1}, "alum")
}

func TestSpoiltColumnDoesNotHideTheCampusOrStopItsMail(t *testing.T) {
	const whole = "p%d,A,B,p@example.edu,100"
	for row, reason := range map[string]string{
		"p%d,A,B,p@example.edu,N":   "hide 31 of 300 people for an unknown suppression code",
		"p%d,A,B,,100":              "remove 31 of 300 mail addresses",
		"p%d,A,B,p@example.edu,200": "", // asking for privacy never waits
	} {
		c := jobtest.New(t)
		c.Jobs = []job.Job{New(c.Site, DefaultConfig())}
		sync := func(spoilt int, want job.Result) []string {
			c.Write(name, "netid,given_name,family_name,mail,suppression\n"+jobtest.Rows(row, 0, spoilt)+jobtest.Rows(whole, spoilt, 300))
			return c.Sync(name, want).Reasons
		}
		sync(0, job.Applied)
		if reason == "" {
			sync(300, job.Applied)
			continue
		}
		c.Says(reason, sync(31, job.Held)...)
		sync(30, job.Applied)
		sync(31, job.Applied) // only one more is harmed
	}
}
