package main

import (
	"fmt"
	"net"
	"os"
	"regexp"
	"strings"

	"github.com/groupsd/groupsd/schema"
)

// demoLogin is someone whom the tour's commands bind as.
type demoLogin struct{ dn, password string }

// person gives a person the demo's password.
func (d *demo) person(netid string) demoLogin {
	d.runWithInput(d.journal.Password, "passwd", netid)
	return demoLogin{d.personDN(netid), d.journal.Password}
}

// app registers an application, and adds it to groups.
func (d *demo) app(name string, groups ...schema.GroupID) demoLogin {
	secret := d.run("app", "add", name)
	for _, id := range groups {
		d.run("group", "add", string(id), "app:"+name)
	}
	return demoLogin{d.names().DN(schema.AppName(name).Member()), secret}
}

func (d *demo) names() *schema.Site { return d.server.Config.Site() }

func (d *demo) personDN(netid string) string {
	return d.names().DN(schema.NetID(netid).Member())
}

// groupDN returns the short form, which is the easier to read.
func (d *demo) groupDN(id schema.GroupID) string {
	return "cn=" + string(id) + ",ou=groups," + d.names().Base()
}

// url returns the URL of the listener ldap, ldaps or https, or "" if it is off.
func (d *demo) url(listener string) string {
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
func (d *demo) heading(format string, args ...any) {
	fmt.Fprintf(&d.tour, "\n== "+format+"\n", args...)
}

// paste adds a one-line shell command to the tour, under a remark on what it
// shows. The demo's test runs every such command, and expects it to succeed.
func (d *demo) paste(remark, command string) {
	fmt.Fprintf(&d.tour, "\n# %s\n%s\n", remark, command)
}

// ldapsearch returns a search to paste.
func (d *demo) ldapsearch(as demoLogin, base string, args ...string) string {
	return shellWords("ldapsearch", "-LLL", "-x", "-H", d.url("ldap"), "-D", as.dn, "-w", as.password, "-b", base) + " " + shellWords(args...)
}

// groupsd returns a command to paste, which works from any folder.
func (d *demo) groupsd(args ...string) string {
	program, err := os.Executable()
	if err != nil {
		program = "groupsd"
	}
	return shellWords(program) + " " + shellWords(args...) + " " + shellWords("--dir", d.dir)
}

var plainShellWord = regexp.MustCompile(`^[\w./-][\w./,:=@+-]*$`)

func shellWords(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		if quoted[i] = word; !plainShellWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
