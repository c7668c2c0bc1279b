package demo

import (
	"path/filepath"
	"time"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/harmless"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
	"github.com/groupsd/groupsd/internal/campus"
	"github.com/groupsd/groupsd/schema"
)

// showCampus syncs the feeds, and has three callers ask the same questions.
func showCampus(d *Demo) {
	day := d.journal.Day
	d.once("writing the feeds", func() (string, error) {
		d.opts.Site.Notef("inventing and syncing a campus of %d people in %s", d.journal.People, d.dir)
		return "", campus.Write(site.FeedsDir(d.dir), campus.Options{People: d.journal.People, Today: day})
	})
	d.run("sync", "people", "employee", "course", "--as-of", day.Format(time.DateOnly))

	student, employee := d.person(campus.Student), d.person(campus.Employee)
	mail := d.app("mail."+domain, schema.MailSystems, schema.CourseReaders, schema.StaffReaders)
	course, staff := d.groupDN(d.course()), d.groupDN(campus.ExampleStaffGroup(d.names(), day))
	// A sample of a roster keeps the answers short on a campus of any size.
	among := func(as login, group string, netids ...string) string {
		filter := "(&(memberOf=" + group + ")(|"
		for _, netid := range netids {
			filter += "(uid=" + netid + ")"
		}
		return d.ldapsearch(as, "ou=people,"+d.names().Base(), filter+"))", "1.1")
	}

	d.heading("Who is in CSE 142? It depends on who asks")
	d.feature("A student in the class gets the roster, less those who asked for privacy.",
		d.ldapsearch(student, course, "displayName", "member"))
	d.feature("An employee gets the group, but no members.", d.ldapsearch(employee, course, "displayName", "member"))
	d.paste("An application, here a mail system that may read courses, gets mailonly (code 201) too, but not ferpa (code 200).",
		d.ldapsearch(mail, course, "displayName", "member"))

	d.heading("Do rlbob and quiet work for Public Health?")
	d.paste("A student is told nothing.", among(student, staff, campus.Employee, campus.NoRole))
	d.paste("An employee is told of rlbob, but not of quiet, whose role is suppressed (code 2).", among(employee, staff, campus.Employee, campus.NoRole))
	d.paste("The mail system is told of both.", among(mail, staff, campus.Employee, campus.NoRole))

	d.heading("Your own entry")
	d.paste("People see their own groups.", d.ldapsearch(student, student.dn, "displayName", "eduPersonAffiliation", "isMemberOf"))
	if d.URL("ldaps") != "" {
		name, certs := "mail."+domain, filepath.Join(d.dir, "clients")
		d.run("cert", "issue", name, "--out", certs)
		d.paste("An application can bind with a certificate in place of a secret.",
			"LDAPTLS_CACERT="+harmless.Shell(filepath.Join(d.dir, "certs", "ca.crt"))+
				" LDAPTLS_CERT="+harmless.Shell(filepath.Join(certs, name+".crt"))+
				" LDAPTLS_KEY="+harmless.Shell(filepath.Join(certs, name+".key"))+
				" "+harmless.Shell("ldapwhoami", "-Q", "-Y", "EXTERNAL", "-H", d.URL("ldaps")))
	}
}

// course returns the group of the cast's course.
func (d *Demo) course() schema.GroupID { return campus.CurrentTerm(d.journal.Day).ExampleCourse() }
