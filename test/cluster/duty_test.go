package cluster

import (
	"net/http"
	"strings"
	"testing"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/internal/natstest"
	"github.com/groupsd/groupsd/internal/sample"
	"github.com/groupsd/groupsd/test/internal/harness"
)

func (n *node) logged(message string) bool { return strings.Contains(n.process.Stderr(), message) }

func TestScheduledWorkRunsOnOneNodeAndMoves(t *testing.T) {
	t.Parallel()
	servers := natstest.Start(t, 1, "")
	site := harness.SampleSite(t)
	harness.WriteFile(t, site.Path("feeds/workforce/quota.csv"), "business_area,personnel_number,employee_name\n110,1,Ann\n")
	site.Run("sync", "workforce")
	site.Run("access", "grant", "prof", "--role=agency-user", "--agency=110", "--universe=quota", "--approved-by=Pat", "--nda-signed=2020-01-01")
	site.Run("report", "save", "all", "--as=prof", "--universe=quota")
	site.Configure("schedule.cron", "@every 1s")
	site.Configure("cluster.lease", "12s")
	a := newNode(t, site, servers).serve().awaitReady()
	awaitDuty("schedule", a)
	awaitDuty("reports", a)
	b := a.join(servers)
	sample.Write(t, b.Path("feeds"))

	const synced, reported = "a scheduled sync", "wrote a scheduled report"
	b.write("report", "schedule", "all", "--as=prof", "--cron=@yearly", "--now")
	before := strings.Count(a.process.Stderr(), synced)
	a.process.Await("a report and several syncs", func() bool {
		return a.logged(reported) && strings.Count(a.process.Stderr(), synced) > before+12
	})
	if b.logged(synced) || b.logged(reported) {
		t.Errorf("a node worked without the duty:\n%s", b.process.Stderr())
	}

	a.process.Kill()
	b.write("report", "schedule", "all", "--as=prof", "--cron=@yearly", "--now")
	b.process.Await("the duties to move", func() bool { return b.logged(synced) && b.logged(reported) })
	harness.Text(t, harness.ReadFile(t, b.Path("reports/prof/all.csv"))).Says("Ann")
}

func TestPushRunsOnOneNodeAndMoves(t *testing.T) {
	t.Parallel()
	dc := harness.StartSamba(t)
	servers := natstest.Start(t, 1, "")
	site := harness.SampleSite(t)
	site.App("ad", "u_groups_admins")
	site.Configure("cluster.lease", "12s")
	for key, value := range map[string]any{
		"urls": []string{"ldaps://" + dc.LDAPS}, "ca_file": dc.CA, "bind_name": harness.ADAdmin,
		"password_file": harness.WriteFile(t, site.Path("ad-password"), harness.ADPassword),
		"ou":            "CN=Users," + harness.ADBase, "people_base": harness.ADBase, "app": "ad", "stems": []string{"u_prof"},
	} {
		site.Configure("push."+key, value)
	}
	ad := dc.Dial(t)
	awaitCopy := func(id string) {
		harness.Eventually(t, "the copy of "+id, func() bool {
			_, err := ad.Search(&ldap.SearchRequest{BaseDN: "CN=" + id + ",CN=Users," + harness.ADBase, Filter: "(objectClass=group)"})
			return err == nil
		})
	}
	a := newNode(t, site, servers).serve().awaitReady()
	awaitDuty("push", a)
	b := a.join(servers)

	b.write("group", "create", "u_prof_first", "--as=prof")
	awaitCopy("u_prof_first")
	a.Run("push")
	b.Try("push").Want(1).Says(`has the duty "push"; run this command there`)
	b.Run("push", "--dry-run")
	if b.logged("pushed") {
		t.Errorf("a node pushed without the duty:\n%s", b.process.Stderr())
	}

	a.process.Kill()
	b.write("group", "create", "u_prof_second", "--as=prof")
	awaitCopy("u_prof_second")
	b.Run("push")
}

func TestStaleNodeSendsItsClientsAway(t *testing.T) {
	t.Parallel()
	servers := natstest.Start(t, 1, "")
	site := harness.SampleSite(t)
	site.Configure("cluster.max_staleness", "3s")
	wiki := site.App("wiki")
	a := newNode(t, site, servers).serve().awaitReady()
	b := a.join(servers)
	pooled := b.Dial(wiki)

	b.link.Cut()
	a.write("app", "remove", "wiki")
	b.awaitReadiness(http.StatusServiceUnavailable)
	b.wantMetric("groupsd_cluster_ready 0")
	b.process.Await("the pooled connection to end", pooled.IsClosing)
	b.process.Await("the error in the log", func() bool { return b.logged("not ready: answers may be out of date") })

	// A client can come back before the load balancer has noticed.
	if early := connect(b, wiki); early != nil {
		b.process.Await("the second connection to end", early.IsClosing)
	}

	b.link.Heal()
	b.awaitReady()
	if err := b.Dial(harness.Login{}).Bind(wiki.DN, wiki.Password); !ldap.IsErrorWithCode(err, ldap.LDAPResultInvalidCredentials) {
		t.Errorf("a removed application's bind on a node that is ready again gives %v", err)
	}
}
