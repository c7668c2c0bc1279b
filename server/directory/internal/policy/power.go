package policy

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// power is a set of rights that come from being in a service group, or an employee.
type power uint32

const (
	administers power = 1 << iota
	authorizes
	carriesMail
	seesEveryone
	actsAs
	feedsCourses
	mailsCrowds
	keepsCourseData
	keepsEmployeeData
	isEmployee
	readsCourses
	readsAffiliations
	readsFaculty
	readsStaff
	readsStudentEmployees

	adminPowers = administers | seesEveryone
)

var servicePowers = map[schema.GroupID]power{
	schema.Admins: adminPowers, schema.Authorizers: authorizes, schema.MailSystems: carriesMail,
	schema.Unsuppressed: seesEveryone, schema.ActAs: actsAs, schema.CourseFeed: feedsCourses, schema.BulkMail: mailsCrowds,
	schema.CourseCustodians: keepsCourseData, schema.EmployeeCustodians: keepsEmployeeData,
}

// reading is the power that views a kind of fed group, and the service group that gives it.
type reading struct {
	power power
	group schema.GroupID
}

// readings has an entry for each kind that a feed's policy covers. Rule and loader
// groups go by their viewer role alone, and their past is for service administrators.
var readings = [schema.LoaderGroup + 1]reading{
	schema.AffiliationGroup: {readsAffiliations, schema.AffiliationReaders},
	schema.FacultyGroup:     {readsFaculty, schema.FacultyReaders},
	schema.StaffGroup:       {readsStaff, schema.StaffReaders},
	schema.StudentEmpGroup:  {readsStudentEmployees, schema.StudentEmpReaders},
	schema.CourseGroup:      {readsCourses, schema.CourseReaders},
}

func underFeedPolicy(g *store.Group) bool { return readings[g.Kind].power != 0 }

// empowering is a group whose members have a power.
type empowering struct {
	group store.GroupNum
	power power
}

func empowerings(snap *store.Snapshot, site *schema.Site) (all []empowering) {
	add := func(id schema.GroupID, p power) {
		if g := snap.GroupByID(id); g != nil {
			all = append(all, empowering{g.Num, p})
		}
	}
	for id, p := range servicePowers {
		add(id, p)
	}
	for _, r := range readings {
		add(r.group, r.power)
	}
	add(site.AffiliationGroup(schema.Employee), isEmployee)
	return all
}

func (v *Viewer) empower() {
	for _, e := range v.World.powers {
		if v.groups.Has(e.group) && (v.caller.via == nil || e.power&administers == 0) {
			v.powers |= e.power
		}
	}
}

func (v *Viewer) has(p power) bool { return v.powers&p != 0 }

// Administers reports whether the caller is a service administrator, who sees and
// manages everything but workforce data.
func (v *Viewer) Administers() bool { return v.has(administers) }

// MayPostEvents reports whether the caller may post enrollment events.
func (v *Viewer) MayPostEvents() bool { return v.has(feedsCourses) }

// LearnsByName reports whether naming a person tells the caller more: see [Naming].
func (v *Viewer) LearnsByName() bool { return v.has(authorizes) }

// SendsRosters reports whether the caller is sent lists of members. An
// authorizer is not, since on each denial Apache would compare every value.
func (v *Viewer) SendsRosters() bool { return !v.has(authorizes) || v.has(carriesMail|seesEveryone) }
