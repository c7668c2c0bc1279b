package event

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/groupsd/groupsd/sync/employee"
	"github.com/groupsd/groupsd/sync/job"
	"github.com/groupsd/groupsd/sync/people"
)

// list syncs the people as NETID,PERSON_ID, from a feed of the present hour.
func (c *campus) list(at int, rows ...string) {
	c.t.Helper()
	text := "netid,person_id,given_name,family_name,worker_type,worker_status,suppression\n"
	for _, row := range rows {
		// Each has a name of their own: under the same one, a new person_id waits for an operator.
		name := []string{"Al,Ito", "Bo,Kim", "Cy,Lee", "Di,Ng", "Ed,Orr", "Flo,Paz"}[row[len(row)-1]-'1']
		text += row + "," + name + ",Faculty,Active,0\n"
	}
	c.Write("people", text)
	c.now = hour(at)
	c.Check(os.Chtimes(filepath.Join(c.Dir, "people.csv"), c.now, c.now))
	c.Sync("people", job.Applied)
}

func TestOtherSourcesMayKeepAnOldNetID(t *testing.T) {
	const home = "uw_org_256_homedeptbdgt_2015_060600_faculty"
	c := newCampus(t)
	c.Jobs = append(c.Jobs, people.New(c.Site, people.DefaultConfig()), employee.New(c.Site, employee.DefaultConfig()))
	c.Append("requests", "256,homedeptbdgt,060600,faculty,yes")
	c.Check(os.Chtimes(filepath.Join(c.Dir, "appointments.csv"), hour(0), hour(0)))
	c.list(12, "prof,1", "stud,2", "ferpa,3", "mailonly,4")
	c.Sync("employee", job.Applied)
	c.send(Result{Applied: 1}, drop(5, "mailonly"))

	c.list(13, "prof2,1", "stud2,2", "ferpa2,3", "mail2,4")
	c.sync(0, job.Unchanged)
	c.Sync("employee", job.Unchanged)
	c.Want(home, "prof2")
	c.send(Result{Applied: 2, Unchanged: 1, Stale: 1}, drop(6, "stud"), drop(6, "ferpa2"), drop(6, "prof"), add(4, "mail2"))
	c.sync(0, job.Unchanged)
	c.Want(cse142, "prof2 tutor")

	// What was written before a NetID changed hands does not speak of its new holder.
	c.list(14, "prof3,1", "prof2,5", "stud2,6", "ferpa2,3", "mail2,4")
	c.send(Result{Stale: 1}, add(7, "stud2"))
	c.Replace("enrollments", "prof,", "prof2,")
	c.Write("enrollments", strings.ReplaceAll(c.Read("enrollments"), "stud,", "stud2,"))
	c.sync(1, job.Unchanged)
	c.Want(cse142, "prof3 tutor")
}
