package edit

import (
	"context"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// serviceGroups lists each after its stem.
var serviceGroups = []struct {
	id          schema.GroupID
	displayName string
	description string
}{
	{schema.ServiceStem, "Service groups", "The groups through which the directory's own rights are given."},
	{schema.Admins, "Service administrators", "See and manage everything but workforce data."},
	{schema.Authorizers, "Authorizers", "Gatekeepers that learn the true memberships of a person whom they name."},
	{schema.MailSystems, "Mail systems", "See the addresses of people with suppression code 201, and every mail-enabled group."},
	{schema.Unsuppressed, "Unsuppressed readers", "See every person whole, whatever their suppression code."},
	{schema.ActAs, "Applications that act for people", "May use the REST API with another person's rights."},
	{schema.CourseFeed, "Enrollment event senders", "May post enrollment events."},
	{schema.BulkMail, "Bulk mail owners", "May give mail to a group that includes an affiliation group or has more than 2,000 members."},
	{schema.CourseReaders, "Course group readers", "May view the members of every course group."},
	{schema.AffiliationReaders, "Affiliation group readers", "May view the members of the affiliation groups."},
	{schema.FacultyReaders.Parent(), "Employee group readers", "The stem of the employee groups' readers."},
	{schema.FacultyReaders, "Faculty group readers", "May view the members of every faculty group."},
	{schema.StaffReaders, "Staff group readers", "May view the members of every staff group."},
	{schema.StudentEmpReaders, "Student employee group readers", "May view the members of every student employee group."},
	{schema.CourseCustodians, "Course data custodians", "Decide which applications may read course rosters."},
	{schema.EmployeeCustodians, "Employee data custodians", "Decide which units get employee groups, and which applications may read them."},
}

// Init creates the top-level stems and service groups that are missing.
func Init(ctx context.Context, source *view.Source) error {
	_, err := source.Store.Update(ctx, func(snap *store.Snapshot) (*store.ChangeSet, error) {
		c := &store.ChangeSet{Author: store.Author{Process: "init"}}
		create := func(id schema.GroupID, displayName, description string) {
			if snap.GroupByID(id) == nil {
				c.Groups = append(c.Groups, newServiceGroup(id, displayName, description))
			}
		}
		create(schema.PersonalStem, "NetID stems", "Each personal or shared NetID has a stem under this one.")
		create(source.Site.Stem(), "Affiliations and organisations", "The institution's stem.")
		create(schema.CourseStem, "Courses", "The stem of the course groups.")
		for _, service := range serviceGroups {
			create(service.id, service.displayName, service.description)
		}
		return c, nil
	})
	return err
}

func newServiceGroup(id schema.GroupID, displayName, description string) store.GroupChange {
	return store.GroupChange{ID: id, Create: &store.Creation{Kind: schema.ServiceGroup},
		Profile: &schema.Profile{DisplayName: displayName, Description: description, Classification: schema.Restricted}}
}

// openServiceGroup creates id, if it is a service group that is newer than the site.
func (d *draft) openServiceGroup(id schema.GroupID) (opened bool) {
	for _, service := range serviceGroups {
		if service.id == id && d.Administers() && d.Snap.GroupByID(id) == nil {
			d.Add(newServiceGroup(id, service.displayName, service.description))
			return true
		}
	}
	return false
}
