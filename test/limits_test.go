package test

import (
	"crypto/tls"
	"fmt"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/internal/campus"
	"github.com/groupsd/groupsd/test/internal/harness"
)

// inventedSite returns a site that has synced an invented campus.
func inventedSite(t testing.TB, people int) *harness.Site {
	t.Helper()
	site := harness.NewSite(t)
	today := time.Date(2026, time.November, 2, 0, 0, 0, 0, time.UTC)
	if err := campus.Write(site.Path("feeds"), campus.Options{People: people, Today: today}); err != nil {
		t.Fatal(err)
	}
	site.Run("sync", "people", "--as-of", today.Format(time.DateOnly))
	return site
}

func TestServerOutlastsRunningOutOfFiles(t *testing.T) {
	t.Parallel()
	const files = 64
	site := harness.SampleSite(t)
	app := site.App("portal", "u_groups_admins")
	site.Run("group", "create", "u_prof_lab", "--as", "prof")
	server := harness.Start(t, site.Command("/bin/sh", "-ec", fmt.Sprintf("ulimit -n %d; exec groupsd serve", files)))
	server.AwaitPort(site.Metrics)
	early := site.Dial(app)

	var crowd []net.Conn
	for _, address := range []string{site.LDAP, site.LDAPS, site.HTTPS, site.Metrics} {
		for range files {
			conn, err := net.Dial("tcp", address)
			mustDo(t, err)
			crowd = append(crowd, conn)
		}
	}
	server.Await("the files to run out", func() bool { return strings.Contains(server.Stderr(), "too many open files") })

	change := ldap.NewModifyRequest(harness.GroupDN("u_prof_lab"), nil)
	change.Add("member", []string{harness.PersonDN("stud")})
	mustDo(t, early.Modify(change))

	for _, conn := range crowd {
		conn.Close()
	}
	if in, err := site.Dial(app).Compare(change.DN, "member", harness.PersonDN("stud")); !in || err != nil {
		t.Errorf("a new connection's compare gives %v, %v", in, err)
	}
	for _, address := range []string{site.LDAPS, site.HTTPS} {
		conn, err := tls.DialWithDialer(&net.Dialer{Timeout: harness.Patience}, "tcp", address, site.TLS())
		mustDo(t, err)
		conn.Close()
	}
	if status, why := site.Get("/readyz"); status != http.StatusOK {
		t.Errorf("/readyz gives %d %s", status, why)
	}
	site.Run("check")
	if status := server.Stop(); status != 0 {
		t.Errorf("exit status %d", status)
	}
}

func TestPeopleGet2000EntriesHoweverTheyAsk(t *testing.T) {
	t.Parallel()
	site := inventedSite(t, 3000)
	person, app := site.Person(string(campus.Employee)), site.App("wiki")
	site.Serve()
	for _, how := range []string{"", "-z 5000", "-E pr=300/noprompt", "-E pr=2000/noprompt", "-E sss=sn", "-E sss=sn -E pr=700/noprompt"} {
		args := append(strings.Fields(how), "(uid=*)", "1.1")
		if got := site.Search(person, harness.People, args...).Want(ldap.LDAPResultSizeLimitExceeded).Values("dn"); len(got) != 2000 {
			t.Errorf("%q gives a person %d entries", how, len(got))
		}
		if got := site.Search(app, harness.People, args...).Want(0).Values("dn"); len(got) <= 2000 {
			t.Errorf("%q gives an application %d entries", how, len(got))
		}
	}
}

func TestRuleSizeIsASetting(t *testing.T) {
	t.Parallel()
	site := harness.SampleSite(t)
	long := `netid in [` + strings.Repeat(`"x", `, 2000) + `"prof"]`
	site.Try("group", "create", "uw_listed", "--rule", long).Want(1).Says("longer than 4096 bytes (directory.max_rule_bytes)")
	site.Configure("directory.max_rule_bytes", len(long))
	site.Run("group", "create", "uw_listed", "--rule", long)
	site.Try("group", "show", "uw_listed", "--members").Want(0).Says("prof")

	site.Configure("directory.max_rule_bytes", 10)
	if warnings := site.Try("sync", "people").Want(0).Stderr; strings.Contains(warnings, "uw_listed") {
		t.Errorf("a lower limit stops an existing rule: %s", warnings)
	}
}

// BenchmarkIdleConnections reports what 5,000 bound, idle connections add to the
// server's resident memory. Run it with -benchtime 1x.
func BenchmarkIdleConnections(b *testing.B) {
	const count, resident = 5000, "process_resident_memory_bytes"
	for _, scheme := range []string{"ldap", "ldaps"} {
		b.Run(scheme, func(b *testing.B) {
			for b.Loop() {
				site := harness.SampleSite(b)
				app, secure := site.App("wiki", "u_groups_course-read"), ldap.DialWithTLSConfig(site.TLS())
				url := scheme + "://" + map[string]string{"ldap": site.LDAP, "ldaps": site.LDAPS}[scheme]
				server := site.Serve()
				before := site.Metric(resident)
				for range count {
					conn, err := ldap.DialURL(url, secure)
					if err == nil {
						b.Cleanup(func() { _ = conn.Close() })
						err = conn.Bind(app.DN, app.Password)
					}
					if err == nil {
						_, err = conn.Search(&ldap.SearchRequest{BaseDN: harness.People, Scope: ldap.ScopeSingleLevel, Filter: "(uid=stud)"})
					}
					if err != nil {
						b.Fatal(err)
					}
				}
				if open := site.Metric("groupsd_ldap_connections"); open < count {
					b.Fatalf("only %v connections are open", open)
				}
				b.ReportMetric((site.Metric(resident)-before)/1e6, "MB")
				server.Stop()
			}
		})
	}
}

// BenchmarkCompareBesideScans times compares while 32 clients repeat a costly scan
// of 20,000 people, which finds no one or everyone.
func BenchmarkCompareBesideScans(b *testing.B) {
	site := inventedSite(b, 20_000)
	app := site.App("wiki", "u_groups_affiliation-read")
	site.Serve()
	var costly strings.Builder
	for i := range 200 {
		fmt.Fprintf(&costly, "(title=*zq%d*)", i)
	}
	for _, load := range []struct {
		name, filter string
		clients      int
	}{
		{"alone", "", 0},
		{"finding no one", "(|" + costly.String() + ")", 32},
		{"finding everyone", "(|" + costly.String() + "(!(sn=*zq*)))", 32},
	} {
		b.Run(load.name, func(b *testing.B) {
			site := site.For(b)
			var scans sync.WaitGroup
			b.Cleanup(scans.Wait) // after the connections close
			for range load.clients {
				conn := site.Dial(app)
				scans.Go(func() {
					for !conn.IsClosing() {
						_, _ = conn.Search(&ldap.SearchRequest{BaseDN: harness.People, Scope: ldap.ScopeSingleLevel, Filter: load.filter, Attributes: []string{"1.1"}})
					}
				})
			}
			conn := site.Dial(app)
			var times []time.Duration
			for b.Loop() {
				began := time.Now()
				if _, err := conn.Compare(harness.GroupDN("uw_employee"), "member", harness.PersonDN(string(campus.Employee))); err != nil {
					b.Fatal(err)
				}
				times = append(times, time.Since(began))
			}
			slices.Sort(times)
			b.ReportMetric(times[len(times)/2].Seconds()*1e3, "p50-ms")
			b.ReportMetric(times[len(times)*99/100].Seconds()*1e3, "p99-ms")
		})
	}
}
