package test

import (
	"net"
	"strings"
	"testing"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/test/internal/harness"
)

func whoami(site *harness.Site, name, password string) harness.Result {
	return site.Tool("ldapwhoami", harness.Login{DN: name, Password: password}, "")
}

// wantAlike checks that each of these binds fails with code, and in the same words.
func wantAlike(t *testing.T, site *harness.Site, code int, logins ...harness.Login) {
	t.Helper()
	first := whoami(site, harness.PersonDN("prof"), "wrong").Want(code).Stderr
	for _, login := range logins {
		if got := whoami(site, login.DN, login.Password).Want(code).Stderr; got != first {
			t.Errorf("%s: %q, but a wrong password gives %q", login.DN, got, first)
		}
	}
}

func testUpstreamPasswords(t *testing.T, dc *domain) {
	site, relay := harness.SampleSite(t), harness.StartRelay(t, dc.LDAPS)
	local, app := site.Person("stud"), site.App("portal")
	dc.withRecipe(t, site, "Campus passwords", relay.Addr)
	site.Configure("upstream.timeout", harness.Patience.String())
	server := site.Serve()

	for _, netid := range []string{"prof", "stud", "ferpa"} {
		whoami(site, harness.PersonDN(netid), adPasswordOf(netid)).Want(0).Says(harness.PersonDN(netid))
	}
	whoami(site, "PROF@example.edu", adPasswordOf("prof")).Want(0).Says(harness.PersonDN("prof"))
	refused := []harness.Login{
		local,
		{DN: harness.PersonDN("ferpa"), Password: "wrong"},
		{DN: harness.PersonDN("nobody"), Password: "wrong"},
		{DN: harness.PersonDN("tutor"), Password: adPasswordOf("tutor")},
		{DN: harness.PersonDN("emer"), Password: adPasswordOf("emer")},
		{DN: harness.PersonDN("outsider"), Password: adPasswordOf("outsider")},
		{DN: "administrator@example.edu", Password: harness.ADPassword},
	}
	wantAlike(t, site, ldap.LDAPResultInvalidCredentials, refused...)
	whoami(site, harness.PersonDN("prof"), "").Want(ldap.LDAPResultUnwillingToPerform)
	whoami(site, harness.PersonDN("prof@"+harness.ADDomain), adPasswordOf("prof")).Want(ldap.LDAPResultInvalidCredentials)
	conn := site.Dial(harness.Login{})
	for _, password := range []string{"\x00", adPasswordOf("prof") + "\x00more"} {
		if err := conn.Bind(harness.PersonDN("prof"), password); !ldap.IsErrorWithCode(err, ldap.LDAPResultInvalidCredentials) {
			t.Errorf("the password %q: %v", password, err)
		}
	}

	t.Run("pages", func(t *testing.T) {
		b := startBrowser(t, site.For(t))
		b.open("/").fill("netid", "stud").enter("[name=password]", local.Password).says("password is wrong")
		b.fill("netid", "stud").enter("[name=password]", adPasswordOf("stud")).says("My groups")
	})

	relay.CutAfter(0)
	wantAlike(t, site, ldap.LDAPResultUnavailable, append(refused, harness.Login{DN: harness.PersonDN("stud"), Password: adPasswordOf("stud")})...)
	whoami(site, app.DN, app.Password).Want(0)
	relay.Heal()
	whoami(site, harness.PersonDN("stud"), adPasswordOf("stud")).Want(0)
	if log := server.Stderr(); !strings.Contains(log, relay.Addr) || strings.Contains(log, "55, ") {
		t.Errorf("the log must name the server that failed, and no password:\n%s", log)
	}

	// One who leaves cannot bind, though the account upstream lives on.
	feed := site.Path("feeds/people.csv")
	harness.WriteFile(t, feed, strings.Replace(harness.ReadFile(t, feed), "\nstud,", "\nstud2,", 1))
	site.Run("sync", "people")
	wantAlike(t, site, ldap.LDAPResultInvalidCredentials, harness.Login{DN: harness.PersonDN("stud"), Password: adPasswordOf("stud")})
}

func testUpstreamVerification(t *testing.T, dc *domain) {
	site := harness.SampleSite(t)
	dc.withRecipe(t, site, "Campus passwords", dc.LDAPS)
	// The kernel accepts connections to this, and nothing answers them.
	silent, err := net.Listen("tcp", "127.0.0.1:0")
	mustDo(t, err)
	defer silent.Close()
	patient := harness.Patience.String()
	for _, c := range []struct {
		urls        []string
		ca, timeout string
		want        int
	}{
		{[]string{"ldaps://" + harness.FreeAddr(t), "ldap://" + dc.LDAP}, dc.CA, patient, 0},
		{[]string{"ldaps://" + dc.LDAPS, "ldap://" + dc.LDAP}, site.CA(), patient, ldap.LDAPResultUnavailable},
		{[]string{"ldaps://" + silent.Addr().String(), "ldap://" + silent.Addr().String()}, dc.CA, "100ms", ldap.LDAPResultUnavailable},
	} {
		site.Configure("upstream.urls", c.urls)
		site.Configure("upstream.ca_file", c.ca)
		site.Configure("upstream.timeout", c.timeout)
		server := site.Serve()
		whoami(site, harness.PersonDN("prof"), adPasswordOf("prof")).Want(c.want)
		server.Stop()
	}
	site.Configure("upstream.bind_name", "everyone")
	site.Try("status").Want(1).Says("[upstream] bind_name must hold {netid}")
}
