package demo

import (
	"time"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
	"github.com/groupsd/groupsd/internal/campus"
	"github.com/groupsd/groupsd/schema/workforce"
)

// showWorkforce has an agency user ask one question without names, and with them.
func showWorkforce(d *Demo) {
	d.once("writing the workforce feeds", func() (string, error) {
		return "", campus.WriteWorkforce(site.FeedsDir(d.dir), campus.Options{People: d.journal.People, Today: d.journal.Day})
	})
	d.run("sync", "workforce")
	d.run("access", "grant", campus.Employee, "--role", string(workforce.AgencyUser), "--agency", campus.ExampleArea,
		"--universe", "headcount", "--universe", "grievance", "--approved-by", "the demo", "--nda-signed", d.journal.Day.Format(time.DateOnly))
	filter := "(jobClass=" + campus.ExampleJob + ")"
	d.run("report", "save", "chiefs", "--as", campus.Employee, "--universe", "headcount", "--filter", filter, "--columns", "businessArea,employeeName,annualSalary")

	user, base := d.person(campus.Employee), "ou=headcount,ou=workforce,"+d.names().Base()
	d.heading("Workforce records, as %s, an agency user in area %s", campus.Employee, campus.ExampleArea)
	d.paste("Without names, a query covers every business area.", d.ldapsearch(user, base, filter, "businessArea", "annualSalary"))
	d.paste("With names, the same query is narrowed to the caller's own area.", d.ldapsearch(user, base, filter, "businessArea", "annualSalary", "employeeName"))
	d.paste("A saved report runs with the same rights.", d.groupsd("report", "run", "chiefs", "--as", campus.Employee))
}
