package harness

import (
	"encoding/base64"
	"slices"
	"strings"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/internal/need"
)

func (s *Site) dial() (*ldap.Conn, error) {
	conn, err := ldap.DialURL("ldap://" + s.LDAP)
	if err == nil {
		conn.SetTimeout(Patience)
	}
	return conn, err
}

func (s *Site) answers() bool {
	conn, err := s.dial()
	if err != nil {
		return false
	}
	defer conn.Close()
	_, err = conn.Search(&ldap.SearchRequest{Filter: "(objectClass=*)"})
	return err == nil
}

// Dial returns a bound go-ldap connection, which needs no installed program.
// It is closed when the test ends.
func (s *Site) Dial(as Login) *ldap.Conn {
	s.t.Helper()
	conn, err := s.dial()
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(func() { _ = conn.Close() })
	if as != (Login{}) {
		if err := conn.Bind(as.DN, as.Password); err != nil {
			s.t.Fatalf("binding as %s: %v", as.DN, err)
		}
	}
	return conn
}

// Tool runs one of OpenLDAP's tools, such as ldapmodify, against the plain port
// with a simple bind, whatever its exit status.
func (s *Site) Tool(name string, as Login, stdin string, args ...string) Result {
	s.t.Helper()
	bind := []string{"-x", "-H", "ldap://" + s.LDAP}
	if as != (Login{}) {
		bind = append(bind, "-D", as.DN, "-w", as.Password)
	}
	cmd := s.Command(need.Program(s.t, name, "ldap-utils"), append(bind, args...)...)
	cmd.Stdin = strings.NewReader(stdin)
	return Run(s.t, cmd)
}

// Search runs ldapsearch from a base, whatever its exit status.
func (s *Site) Search(as Login, base string, args ...string) Result {
	s.t.Helper()
	return s.Tool("ldapsearch", as, "", append([]string{"-LLL", "-b", base}, args...)...)
}

// Members returns the sorted names of the members that ldapsearch shows of a group.
func (s *Site) Members(as Login, id string) []string {
	s.t.Helper()
	return Names(s.Search(as, GroupDN(id), "-s", "base", "member").Want(0).Values("member"))
}

// Values reads standard output as LDIF, and returns every value of an
// attribute, or of "dn", in order.
func (r Result) Values(attribute string) (values []string) {
	r.t.Helper()
	for line := range strings.SplitSeq(strings.ReplaceAll(r.Stdout, "\n ", ""), "\n") {
		value, ok := strings.CutPrefix(line, attribute+":")
		if !ok {
			continue
		}
		if encoded, ok := strings.CutPrefix(value, ": "); ok {
			decoded, err := base64.StdEncoding.DecodeString(encoded)
			if err != nil {
				r.t.Fatalf("%s: %q: %v", r.command, line, err)
			}
			values = append(values, string(decoded))
		} else {
			values = append(values, strings.TrimPrefix(value, " "))
		}
	}
	return values
}

// Names returns, sorted, the NetID, application name or group ID in each DN.
func Names(dns []string) (names []string) {
	for _, dn := range dns {
		name := dn
		if parsed, err := ldap.ParseDN(dn); err == nil && len(parsed.RDNs) > 0 {
			name = strings.TrimPrefix(parsed.RDNs[0].Attributes[0].Value, URNPrefix)
		}
		names = append(names, name)
	}
	slices.Sort(names)
	return names
}
