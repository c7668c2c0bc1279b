package directory

import (
	"context"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// power is a set of rights that come from being in a service group.
type power uint16

const (
	administers power = 1 << iota
	authorizes
	carriesMail
	seesEveryone
	actsAs
	feedsCourses
	readsCourses
	readsAffiliations
	readsFaculty
	readsStaff
	readsStudentEmployees

	adminPowers    = administers | seesEveryone
	employeePowers = readsAffiliations | readsFaculty | readsStaff | readsStudentEmployees
)

// serviceGroups lists each after its stem.
var serviceGroups = []struct {
	id          schema.GroupID
	power       power
	displayName string
	description string
}{
	{schema.ServiceStem, 0, "Service groups", "The groups through which the directory's own rights are given."},
	{schema.Admins, adminPowers, "Service administrators", "See and manage everything but workforce data."},
	{schema.Authorizers, authorizes, "Authorizers", "Gatekeepers that learn the true memberships of a person whom they name."},
	{schema.MailSystems, carriesMail, "Mail systems", "See the addresses of people with suppression code 201, and every mail-enabled group."},
	{schema.Unsuppressed, seesEveryone, "Unsuppressed readers", "See every person whole, whatever their suppression code."},
	{schema.ActAs, actsAs, "Applications that act for people", "May use the REST API with another person's rights."},
	{schema.CourseFeed, feedsCourses, "Enrollment event senders", "May post enrollment events."},
	{schema.CourseReaders, readsCourses, "Course group readers", "May view the members of every course group."},
	{schema.AffiliationReaders, readsAffiliations, "Affiliation group readers", "May view the members of the affiliation groups."},
	{schema.FacultyReaders.Parent(), 0, "Employee group readers", "The stem of the employee groups' readers."},
	{schema.FacultyReaders, readsFaculty, "Faculty group readers", "May view the members of every faculty group."},
	{schema.StaffReaders, readsStaff, "Staff group readers", "May view the members of every staff group."},
	{schema.StudentEmpReaders, readsStudentEmployees, "Student employee group readers", "May view the members of every student employee group."},
}

// reading is the power that views a kind of group, and the service group that gives it.
type reading struct {
	power power
	group schema.GroupID
}

// readingOf reports whether a feed's policy covers a kind of group, and with what.
func readingOf(kind schema.Kind) (r *reading, covered bool) {
	return &readings[kind], readings[kind].power != 0
}

var readings = [schema.RuleGroup + 1]reading{
	schema.AffiliationGroup: {readsAffiliations, schema.AffiliationReaders},
	schema.FacultyGroup:     {readsFaculty, schema.FacultyReaders},
	schema.StaffGroup:       {readsStaff, schema.StaffReaders},
	schema.StudentEmpGroup:  {readsStudentEmployees, schema.StudentEmpReaders},
	schema.CourseGroup:      {readsCourses, schema.CourseReaders},
}

// Init creates the top-level stems and service groups that are missing.
func (d *Directory) Init(ctx context.Context) error {
	_, err := d.store.Update(ctx, func(snap *store.Snapshot) (*store.ChangeSet, error) {
		c := &store.ChangeSet{Author: store.Author{Process: "init"}}
		create := func(id schema.GroupID, displayName, description string) {
			if snap.GroupByID(id) == nil {
				c.Groups = append(c.Groups, store.GroupChange{ID: id, Create: &store.Creation{Kind: schema.ServiceGroup},
					Profile: &schema.Profile{DisplayName: displayName, Description: description, Classification: schema.Restricted}})
			}
		}
		create(schema.PersonalStem, "NetID stems", "Each personal or shared NetID has a stem under this one.")
		create(d.site.Stem(), "Affiliations and organisations", "The institution's stem.")
		create(schema.CourseStem, "Courses", "The stem of the course groups.")
		for _, service := range serviceGroups {
			create(service.id, service.displayName, service.description)
		}
		return c, nil
	})
	return err
}
