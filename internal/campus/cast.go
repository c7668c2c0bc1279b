package campus

import (
	"fmt"
	"time"

	"github.com/groupsd/groupsd/schema"
)

// The NetIDs of the cast, who are the same on every campus.
const (
	// Professor teaches the example course.
	Professor = "prof"
	// Tutor is a student employee, and assists in the example course.
	Tutor = "tutor"
	// Student takes the example course and has no job.
	Student = "stud"
	// Hidden takes the example course and has suppression code 200.
	Hidden = "ferpa"
	// MailOnly takes the example course and has suppression code 201.
	MailOnly = "mailonly"
	// Employee is in the example staff group and takes no course.
	Employee = "rlbob"
	// NoAddress is in the example staff group and has suppression code 1.
	NoAddress = "staff"
	// NoRole is in the example staff group and has suppression code 2.
	NoRole = "quiet"
	// Emeritus is retired faculty, and no employee.
	Emeritus = "emer"
	// Former has left, has no affiliation, and is hidden for that reason.
	Former = "gone"
	// Shared is a shared NetID that Employee and Professor own.
	Shared = "deptxyz"
)

// ExampleCourse returns the group of CSE 142 A in the quarter.
func (t Term) ExampleCourse() schema.GroupID {
	return schema.CourseStem.Child(fmt.Sprintf("%d%s-cse142a", t.Year, t.Quarter))
}

// ExampleStaffGroup returns the group of the staff appointed in the dean's
// office of Public Health, in the biennium of day.
func ExampleStaffGroup(site *schema.Site, day time.Time) schema.GroupID {
	return site.OrgStem().Child(fmt.Sprintf("310_apptdeptbdgt_%d_075700_staff", biennium(day)))
}

// castMember is a person, and their role in the example course if they have one.
type castMember struct {
	person
	role string
}

var cast = []castMember{
	{person{netid: Professor, given: "Paula", family: "Núñez", kind: &faculty, title: "Professor", budget: businessBudget}, "instructor"},
	{person{netid: Tutor, given: "Tam", family: "O'Neil", kind: &assistant, title: "Teaching Assistant", budget: informationBudget, semesters: 4}, "ta"},
	{person{netid: Student, given: "Zoë", family: "Kim", kind: &undergraduate, semesters: 3}, "student"},
	{person{netid: Hidden, given: "Fay", family: "Wei", kind: &undergraduate, semesters: 3, code: 200}, "student"},
	{person{netid: MailOnly, given: "Omar", family: "Ali", kind: &undergraduate, semesters: 3, code: 201}, "student"},
	{person: person{netid: Employee, given: "Robert", family: "Lindqvist", kind: &staff, title: "Systems Engineer", budget: healthBudget}},
	{person: person{netid: NoAddress, given: "Sam", family: "Ito", kind: &staff, title: "Analyst", budget: healthBudget, code: 1}},
	{person: person{netid: NoRole, given: "Quinn", family: "Okafor", kind: &staff, title: "Counselor", budget: healthBudget, code: 2}},
	{person: person{netid: "discreet", given: "Dévika", family: "Rao", kind: &staff, title: "Plant Operator", budget: powerPlantBudget, code: 3}},
	{person: person{netid: Emeritus, given: "Emil", family: "Berg", kind: &emeritus, title: "Emeritus Faculty", budget: businessBudget}},
	{person: person{netid: Former, given: "Gail", family: "Smith", kind: &terminated, title: "Clerk", budget: healthBudget}},
	{person: person{netid: Shared, given: "Department", family: "XYZ", kind: &shared, owners: Employee + " " + Professor, code: 100}},
	{person: person{netid: "regent", given: "Renée", family: "D'Amico", kind: &unaffiliated, code: 101}},
	{person: person{netid: "donor", given: "Dag", family: "Sørensen", kind: &unaffiliated, code: 102}},
	{person: person{netid: "trustee", given: "Thảo", family: "Trần", kind: &unaffiliated, code: 103}},
}
