package test

import (
	"crypto/tls"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/test/internal/harness"
)

// What an ordinary application sees of the sample.
const visiblePeople = "deptxyz emer prof quiet staff stud tutor"

// TestProtocol holds the points on which clients trip over small LDAP servers.
func TestProtocol(t *testing.T) {
	t.Parallel()
	site := harness.SampleSite(t)
	site.Serve()
	app := site.App("reader", "u_groups_course-read")
	for name, test := range map[string]func(*testing.T, *harness.Site, harness.Login){
		"filters": testFilters, "attribute lists": testAttributeLists, "scopes": testScopes, "compare": testCompare,
		"limits and controls": testLimitsAndControls, "paging": testPaging, "binds": testBinds,
		"root DSE": testRootDSE, "wrong protocol": testWrongProtocol,
	} {
		t.Run(name, func(t *testing.T) { test(t, site.For(t), app) })
	}
}

func testFilters(t *testing.T, site *harness.Site, app harness.Login) {
	var wide strings.Builder
	for i := range 1000 {
		fmt.Fprintf(&wide, "(uid=nobody%d)", i)
	}
	for filter, want := range map[string]string{
		"(UID=STUD)":                            "stud",
		"(sn=NÚÑEZ)":                            "prof",
		"(cn=t*o'n*l)":                          "tutor",
		"(sn~=kim)":                             "stud",
		"(sn:caseExactMatch:=Kim)":              "stud",
		"(sn:caseExactMatch:=kim)":              "",
		"(&(uid=stud)(ou:dn:=people))":          "stud",
		"(modifyTimestamp>=20000101000000Z)":    visiblePeople,
		"(modifyTimestamp<=20000101000000.0Z)":  "",
		"(|" + wide.String() + "(uid=tutor))":   "tutor",
		"(&)":                                   visiblePeople,
		"(|)":                                   "",
		"(|(shoeSize=9)(uid=stud))":             "stud",
		"(!(shoeSize=9))":                       "",
		"(|(memberOf=not a DN)(uid=stud))":      "stud",
		"(!(modifyTimestamp>=yesterday))":       "",
		"(title=Engineer)":                      "", // quiet's, and suppressed
		"(|(uid=ferpa)(uid=fer*)(mail=mailo*))": "",

		"(memberOf=CN=Course_2016win-cse142a, OU=Groups, DC=example, DC=edu)": "prof stud tutor",
		"(isMemberOf=" + harness.URNPrefix + cse142 + ")":                     "prof stud tutor",
	} {
		found := site.Search(app, harness.People, "-s", "one", filter, "1.1").Want(0)
		wantWords(t, fmt.Sprintf("%.80s", filter), harness.Names(found.Values("dn")), want)
	}
}

// attributeNames returns the name that starts each line of LDIF.
func attributeNames(r harness.Result) (names []string) {
	for line := range strings.Lines(r.Want(0).Stdout) {
		if name, _, ok := strings.Cut(line, ":"); ok && line[0] != ' ' {
			names = append(names, name)
		}
	}
	return names
}

func testAttributeLists(t *testing.T, site *harness.Site, app harness.Login) {
	ask := func(list string) []string {
		return attributeNames(site.Search(app, harness.PersonDN("stud"), strings.Fields(list)...))
	}
	for list, want := range map[string]string{
		"1.1":                            "dn",
		"dn":                             "dn",
		"1.1 uid":                        "dn uid",
		"GIVENNAME givenname gn 2.5.4.4": "dn givenName sn",
		"-A memberOf":                    "dn memberOf",
		strings.Repeat("shoeSize hatSize ", 30) + "mail": "dn mail",
	} {
		wantWords(t, list, ask(list), want)
	}
	user, operational := ask("*"), ask("+")
	wantWords(t, "no list", ask(""), strings.Join(user, " "))
	wantWords(t, "* +", ask("* +"), strings.Join(slices.Concat(user, operational[1:]), " "))
	for name := range strings.FieldsSeq("memberOf isMemberOf entryUUID entryDN createTimestamp modifyTimestamp hasSubordinates subschemaSubentry") {
		if slices.Contains(user, name) || !slices.Contains(operational, name) {
			t.Errorf("%s must come with + and not with *: %q, %q", name, operational, user)
		}
	}
	stamp := site.Search(app, harness.PersonDN("stud"), "+").Want(0).Values("modifyTimestamp")
	if _, err := time.Parse("20060102150405Z", strings.Join(stamp, "")); err != nil {
		t.Error(err)
	}
}

func testScopes(t *testing.T, site *harness.Site, app harness.Login) {
	dns := func(base, scope string) []string {
		return site.Search(app, base, "-s", scope, "1.1").Want(0).Values("dn")
	}
	all := dns(harness.Base, "sub")
	for _, base := range []string{harness.Base, harness.People, harness.Groups, "ou=apps," + harness.Base, harness.PersonDN("stud"), harness.GroupDN(cse142), app.DN} {
		var children, below string
		for _, dn := range all {
			if rdns, ok := strings.CutSuffix(dn, ","+base); ok {
				if below += dn + " "; !strings.Contains(rdns, ",") {
					children += dn + " "
				}
			}
		}
		wantWords(t, "base of "+base, dns(base, "base"), base)
		wantWords(t, "one level of "+base, dns(base, "one"), children)
		wantWords(t, "subtree of "+base, dns(base, "sub"), below+base)
	}
	for base, matched := range map[string]string{
		harness.PersonDN("nobody"):         harness.People,
		"cn=a,ou=nothing," + harness.Base:  harness.Base,
		"cn=a," + harness.PersonDN("stud"): harness.PersonDN("stud"),
	} {
		site.Search(app, base).Want(ldap.LDAPResultNoSuchObject).Says("Matched DN: " + matched + "\n")
	}
}

func testCompare(t *testing.T, site *harness.Site, app harness.Login) {
	conn := site.Dial(app)
	for _, dn := range []string{harness.PersonDN("prof"), harness.GroupDN(cse142)} {
		found, err := conn.Search(&ldap.SearchRequest{BaseDN: dn, Filter: "(objectClass=*)", Attributes: []string{"*", "+"}})
		if err != nil {
			t.Fatal(err)
		}
		for _, a := range found.Entries[0].Attributes {
			for _, value := range a.Values {
				if same, err := conn.Compare(strings.ToUpper(dn), strings.ToUpper(a.Name), value); !same {
					t.Errorf("%s: %s does not compare equal to its own value %q: %v", dn, a.Name, value, err)
				}
			}
		}
	}
}

func testLimitsAndControls(t *testing.T, site *harness.Site, app harness.Login) {
	people := func(options ...string) harness.Result {
		return site.Search(app, harness.People, append(options, "-s", "one", "uid")...)
	}
	if cut := people("-z", "6").Want(ldap.LDAPResultSizeLimitExceeded).Values("uid"); len(cut) != 6 {
		t.Errorf("a size limit of 6 gave %q", cut)
	}
	for _, options := range [][]string{{"-z", "7"}, {"-MM"}, {"-E", "1.2.3.4"}, {"-E", "!pr=2/noprompt"}, {"-l", "600"}, {"-ZZ"}} {
		wantWords(t, strings.Join(options, " "), people(options...).Want(0).Values("uid"), visiblePeople)
	}
	people("-E", "!1.2.3.4").Want(ldap.LDAPResultUnavailableCriticalExtension)
}

// Keycloak hangs up between pages.
func testPaging(t *testing.T, site *harness.Site, app harness.Login) {
	for _, size := range []uint32{3, 7, 100} {
		var uids []string
		paging := ldap.NewControlPaging(size)
		for range 10 {
			conn := site.Dial(app)
			page, err := conn.Search(&ldap.SearchRequest{
				BaseDN: harness.People, Scope: ldap.ScopeSingleLevel, Filter: "(objectClass=inetOrgPerson)",
				Controls: []ldap.Control{paging, ldap.NewControlManageDsaIT(true)},
			})
			conn.Close()
			if err != nil {
				t.Fatal(err)
			}
			reply, ok := ldap.FindControl(page.Controls, ldap.ControlTypePaging).(*ldap.ControlPaging)
			if !ok || len(page.Entries) > int(size) {
				t.Fatalf("a page of %d has %d entries and the controls %v", size, len(page.Entries), page.Controls)
			}
			for _, entry := range page.Entries {
				uids = append(uids, entry.GetAttributeValue("uid"))
			}
			if paging.SetCookie(reply.Cookie); len(reply.Cookie) == 0 {
				break
			}
		}
		if len(paging.Cookie) != 0 {
			t.Errorf("pages of %d do not end", size)
		}
		wantWords(t, fmt.Sprintf("pages of %d", size), uids, visiblePeople)
	}
}

func testBinds(t *testing.T, site *harness.Site, app harness.Login) {
	whoami := func(dn, password string) harness.Result {
		return site.Tool("ldapwhoami", harness.Login{DN: dn, Password: password}, "")
	}
	whoami("CN=Reader, OU=Apps, DC=Example, DC=edu", app.Password).Want(0).Says("dn:" + app.DN)
	whoami("", "").Want(0).Says("anonymous")
	whoami(app.DN, "").Want(ldap.LDAPResultUnwillingToPerform)

	conn := site.Dial(app)
	if err := conn.Bind(app.DN, "wrong"); !ldap.IsErrorWithCode(err, ldap.LDAPResultInvalidCredentials) {
		t.Errorf("a wrong password gave %v", err)
	}
	_, err := conn.Search(&ldap.SearchRequest{BaseDN: harness.People, Filter: "(objectClass=*)"})
	if !ldap.IsErrorWithCode(err, ldap.LDAPResultInsufficientAccessRights) {
		t.Errorf("a search after a failed bind gave %v", err)
	}
}

func testRootDSE(t *testing.T, site *harness.Site, app harness.Login) {
	root := site.Search(harness.Login{}, "", "-s", "base", "+").Want(0)
	wantWords(t, "naming contexts", root.Values("namingContexts"), harness.Base)
	wantWords(t, "mechanisms", root.Values("supportedSASLMechanisms"), "EXTERNAL")
	subschema := strings.Join(root.Values("subschemaSubentry"), "")
	wantWords(t, "an entry's subschema", site.Search(app, harness.PersonDN("stud"), "subschemaSubentry").Want(0).Values("subschemaSubentry"), subschema)
	site.Search(harness.Login{}, subschema, "-o", "ldif-wrap=no", "-s", "base", "(objectClass=subschema)", "attributeTypes").Want(0).Says("'groupId'")
}

func testWrongProtocol(t *testing.T, site *harness.Site, app harness.Login) {
	bystander := site.Dial(app)
	speakHTTP := func(conn net.Conn) { fmt.Fprint(conn, "GET / HTTP/1.1\r\nHost: localhost\r\n\r\n") }
	speakTLS := func(conn net.Conn) { _ = tls.Client(conn, &tls.Config{ServerName: "localhost"}).Handshake() }
	for _, mistake := range []struct {
		addr  string
		speak func(net.Conn)
	}{{site.LDAP, speakHTTP}, {site.LDAPS, speakHTTP}, {site.LDAP, speakTLS}} {
		conn, err := net.Dial("tcp", mistake.addr)
		if err == nil {
			err = conn.SetDeadline(time.Now().Add(harness.Patience))
		}
		if err != nil {
			t.Fatal(err)
		}
		mistake.speak(conn)
		if _, err := io.Copy(io.Discard, conn); os.IsTimeout(err) {
			t.Errorf("%s kept the connection open", mistake.addr)
		}
		conn.Close()
	}
	if who, err := bystander.WhoAmI(nil); err != nil || who.AuthzID != "dn:"+app.DN {
		t.Errorf("another connection got %v, %v", who, err)
	}
}
