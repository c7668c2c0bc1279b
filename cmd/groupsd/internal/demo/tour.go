package demo

import (
	"fmt"
	"net"
	"os"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/harmless"
	"github.com/groupsd/groupsd/schema"
)

// login is someone whom the tour's commands bind as.
type login struct{ dn, password string }

// person gives a person the demo's password.
func (d *Demo) person(netid string) login {
	d.runWithInput(d.journal.Password, "passwd", netid)
	return login{d.personDN(netid), d.journal.Password}
}

// app registers an application, and adds it to groups.
func (d *Demo) app(name string, groups ...schema.GroupID) login {
	secret := d.run("app", "add", name)
	for _, id := range groups {
		d.run("group", "add", string(id), "app:"+name)
	}
	return login{d.names().DN(schema.AppName(name).Member()), secret}
}

func (d *Demo) names() *schema.Site { return d.server.Config.Site() }

func (d *Demo) personDN(netid string) string {
	return d.names().DN(schema.NetID(netid).Member())
}

// groupDN returns the short form, which is the easier to read.
func (d *Demo) groupDN(id schema.GroupID) string {
	return "cn=" + string(id) + ",ou=groups," + d.names().Base()
}

// URL returns the URL of the listener ldap, ldaps or https, or "" if it is off.
func (d *Demo) URL(listener string) string {
	host, port, err := net.SplitHostPort(d.server.Address(listener))
	if err != nil {
		return ""
	}
	if net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	return listener + "://" + net.JoinHostPort(host, port)
}

// heading starts a part of the tour.
func (d *Demo) heading(format string, args ...any) {
	fmt.Fprintf(&d.tour, "\n== "+format+"\n", args...)
}

// paste adds a one-line shell command to the tour, under a remark on what it
// shows. The demo's test runs every such command, and expects it to succeed.
func (d *Demo) paste(remark, command string) {
	fmt.Fprintf(&d.tour, "\n# %s\n%s\n", remark, command)
}

// feature is like paste, for a command that the first screen has too.
func (d *Demo) feature(remark, command string) {
	d.paste(remark, command)
	fmt.Fprintf(&d.sample, "\n# %s\n%s\n", remark, command)
}

// ldapsearch returns a search to paste.
func (d *Demo) ldapsearch(as login, base string, args ...string) string {
	return harmless.Shell("ldapsearch", "-LLL", "-x", "-H", d.URL("ldap"), "-D", as.dn, "-w", as.password, "-b", base) + " " + harmless.Shell(args...)
}

// groupsd returns a command to paste, which works from any folder.
func (d *Demo) groupsd(args ...string) string {
	program, err := os.Executable()
	if err != nil {
		program = "groupsd"
	}
	return harmless.Shell(program) + " " + harmless.Shell(args...) + " " + harmless.Shell("--dir", d.dir)
}
