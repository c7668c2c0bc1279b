package demo

import (
	"fmt"
	"path/filepath"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/harmless"
	"github.com/groupsd/groupsd/internal/campus"
	"github.com/groupsd/groupsd/schema"
)

const pagesText = `
Open %s and sign in with the password %s
The certificate is the demo's own, so the browser will ask you to accept it.
    %-6s an employee, whom a request and a review are waiting for
    %-6s a student in CSE 142
    %-6s a service administrator, who also sees the jobs
`

// showWeb gives the address of the pages with some logins, and calls the API.
func showWeb(d *Demo) {
	if d.URL("https") == "" {
		return
	}
	for _, netid := range []string{campus.Employee, campus.Student, campus.NoAddress} {
		d.person(netid)
	}
	d.run("group", "add", string(schema.Admins), campus.NoAddress)
	d.heading("The REST API")
	fmt.Fprintf(&d.logins, pagesText, d.URL("https"), d.journal.Password, campus.Employee, campus.Student, campus.NoAddress)

	name := "portal." + domain
	portal := d.app(name, schema.ActAs)
	d.paste("The API speaks the Groups Web Service v3. Here an application acts for rlbob.",
		harmless.Shell("curl", "-fsS", "--cacert", filepath.Join(d.dir, "certs", "ca.crt"), "-u", name+":"+portal.password,
			"-H", "X-UW-Act-as: "+campus.Employee, d.URL("https")+"/group_sws/v3/group/u_deptxyz_all/effective_member"))
}
