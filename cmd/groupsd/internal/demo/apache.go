package demo

import (
	"fmt"

	"github.com/groupsd/groupsd/internal/campus"
	"github.com/groupsd/groupsd/schema"
)

const apacheBlock = `
After "a2enmod authnz_ldap", this admits %s and %s (code 200) and refuses %s. Their password is %s

<Location /cse142>
    AuthType Basic
    AuthName "CSE 142"
    AuthBasicProvider ldap
    AuthLDAPURL "%s/ou=people,%s?uid"
    AuthLDAPBindDN "%s"
    AuthLDAPBindPassword "%s"
    AuthLDAPGroupAttribute member
    AuthLDAPMaxSubGroupDepth 0
    Require ldap-group %s
</Location>
`

func showApache(d *Demo) {
	www := d.app("www."+domain, schema.Authorizers, schema.CourseReaders)
	for _, netid := range []string{campus.Student, campus.Hidden, campus.Employee} {
		d.person(netid)
	}
	d.heading("Apache")
	fmt.Fprintf(&d.tour, apacheBlock, campus.Student, campus.Hidden, campus.Employee, d.journal.Password,
		d.URL("ldap"), d.names().Base(), www.dn, www.password, d.groupDN(d.course()))
}
