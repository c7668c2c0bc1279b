package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
)

// slapdConfig gives slapd its best: mdb, equality indexes, sorted values,
// memberOf stored ready-made, no logging and one access rule. It is loaded
// without schema checks, so the classes that it lacks need only names.
const slapdConfig = `include /etc/ldap/schema/core.schema
include /etc/ldap/schema/cosine.schema
include /etc/ldap/schema/inetorgperson.schema
objectidentifier bench 2.25.1
attributetype ( bench:1 NAME 'memberOf' SUP distinguishedName )
attributetype ( bench:2 NAME 'eduPersonAffiliation' SUP name )
attributetype ( bench:3 NAME 'eduPersonPrincipalName' SUP name )
attributetype ( bench:4 NAME 'groupId' SUP name )
attributetype ( bench:5 NAME 'groupClassification' SUP name )
objectclass ( bench:6 NAME 'eduPerson' AUXILIARY )
modulepath /usr/lib/ldap
moduleload back_mdb
loglevel 0
sizelimit unlimited
sortvals member memberOf
tool-threads %d
access to * by users read by anonymous auth
database mdb
suffix "%s"
directory "%s"
maxsize 68719476736
index objectClass,uid,cn,member,memberOf eq
`

// slapdKeeps are the attributes and classes of the contract's tree. Leaving out
// groupsd's others only makes slapd's work lighter.
var (
	slapdKeeps = []string{
		"objectClass", "dc", "o", "ou", "cn", "sn", "givenName", "displayName", "description", "uid", "mail",
		"telephoneNumber", "postalAddress", "title", "employeeType", "eduPersonAffiliation", "eduPersonPrincipalName",
		"groupId", "groupClassification", "member", "owner", "memberOf",
	}
	slapdClasses = []string{
		"top", "dcObject", "organization", "organizationalUnit", "applicationProcess", "groupOfNames",
		"person", "organizationalPerson", "inetOrgPerson", "eduPerson",
	}
)

// slapdSite is a folder with slapd's configuration, LDIF and database.
type slapdSite struct{ dir, binary string }

func newSlapdSite(dir string) (s slapdSite, err error) {
	s.dir = dir
	if s.binary, err = exec.LookPath("slapd"); err != nil {
		if s.binary, err = exec.LookPath("/usr/sbin/slapd"); err != nil {
			return s, fmt.Errorf("the benchmark needs Debian's slapd package: %w", err)
		}
	}
	if err := os.MkdirAll(s.database(), 0o700); err != nil {
		return s, err
	}
	return s, os.WriteFile(s.config(), fmt.Appendf(nil, slapdConfig, runtime.NumCPU(), baseDN, s.database()), 0o600)
}

func (s slapdSite) config() string   { return filepath.Join(s.dir, "slapd.conf") }
func (s slapdSite) ldif() string     { return filepath.Join(s.dir, "campus.ldif") }
func (s slapdSite) database() string { return filepath.Join(s.dir, "db") }

// load runs slapadd -q.
func (s slapdSite) load(ctx context.Context) (usage, error) {
	_, u, err := runCommand(exec.CommandContext(ctx, s.binary, "-T", "add", "-q", "-s", "-f", s.config(), "-l", s.ldif()))
	return u, err
}

func (s slapdSite) serve(ctx context.Context, readerSecret string) (*server, error) {
	address, err := freeAddress(ctx)
	if err != nil {
		return nil, err
	}
	running := &server{address: address, bind: bindRequest(readerDN, readerSecret)}
	return running, running.start(exec.CommandContext(ctx, s.binary, "-d", "0", "-f", s.config(), "-h", "ldap://"+address))
}
