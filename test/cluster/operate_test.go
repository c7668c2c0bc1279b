package cluster

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/groupsd/groupsd/internal/campus"
	"github.com/groupsd/groupsd/internal/natstest"
	"github.com/groupsd/groupsd/test/internal/harness"
)

func writeCampus(t testing.TB, site *harness.Site, people int) {
	t.Helper()
	if err := campus.Write(site.Path("feeds"), campus.Options{People: people, Seed: 1, Today: time.Now()}); err != nil {
		t.Fatal(err)
	}
}

func TestSyncsHoldsAndSecretsReplicate(t *testing.T) {
	t.Parallel()
	servers := natstest.Start(t, 1, "max_payload: 8192")
	site := harness.NewSite(t)
	site.Configure("cluster.write_timeout", "1m")
	a := newNode(t, site, servers).serve().awaitReady()
	b := a.join(servers)

	writeCampus(t, b.Site, 1000)
	b.Run("sync")
	as := admin(a.Site)
	converge(a, b)
	synced := strings.Count(wantSameContent(t, as, a.Site, b.Site), "dn: uid=")
	if synced < 900 {
		t.Errorf("the sync gave only %d people", synced)
	}

	people := strings.SplitAfter(harness.ReadFile(t, b.Path("feeds/people.csv")), "\n")
	harness.WriteFile(t, b.Path("feeds/people.csv"), strings.Join(people[:500], ""))
	b.Try("sync", "people").Want(3)
	a.Try("held", "show", "people").Want(0)
	a.Run("held", "approve", "people")
	converge(a, b)
	if left := strings.Count(wantSameContent(t, as, a.Site, b.Site), "dn: uid="); left >= synced {
		t.Errorf("the approved hold left %d of %d people", left, synced)
	}

	wiki := a.App("wiki")
	converge(a, b)
	conn := b.Dial(wiki)
	a.Run("app", "remove", "wiki")
	converge(a, b)
	if err := conn.Bind(wiki.DN, wiki.Password); !ldap.IsErrorWithCode(err, ldap.LDAPResultInvalidCredentials) {
		t.Errorf("a removed application's bind on another node gives %v", err)
	}
}

func TestNodeNeverGoesItsOwnWay(t *testing.T) {
	t.Parallel()
	servers := natstest.Start(t, 1, "")
	early := harness.EmptySite(t)
	early.Try("init", "--join", servers.URL()).Want(1).Says("holds no cluster")

	site := harness.SampleSite(t)
	as := admin(site)
	a := newNode(t, site, servers).serve().awaitReady()
	other := harness.NewSite(t)
	other.Configure("cluster.timeout", "1m")
	other.Try("serve", "--cluster", servers.URL()).Want(1).Says("another site's data")

	// The failed join left the folder usable, and this one records the URL.
	b := newNode(t, early, servers)
	b.Run("init", "--join", b.link.URL)
	if _, err := os.Stat(b.Path("feeds/workforce")); err != nil {
		t.Errorf("a joined node has no place for the workforce feeds: %v", err)
	}
	b.Try("group", "show", "u_groups_admins").Want(0).Says("admin")
	b.Try("group", "create", "u_prof_alone").Want(1).Says("nothing was changed: this data folder is a node of a cluster")
	b.Try("status").Want(0).Says("no server runs on this node")
	b.Try("serve", "--cluster", "off").Want(1).Says("is a node of a cluster")

	b.link.Cut()
	b.process = b.Serve()
	if why := b.awaitReadiness(http.StatusServiceUnavailable); !strings.Contains(why, "has not caught up") {
		t.Errorf("/readyz says %q", why)
	}
	wantSameContent(t, as, a.Site, b.Site)
	b.Try("group", "create", "u_prof_alone").Want(1).Says("nothing was changed: this node cannot reach a quorum")
	b.Try("status").Want(0).Says("not ready")
	b.wantMetric("groupsd_cluster_quorum 0")

	a.write("group", "create", "u_prof_lab")
	b.link.Heal()
	b.awaitReady().Run("group", "show", "u_prof_lab")
	b.wantMetric(fmt.Sprintf("groupsd_cluster_applied_sequence %d", a.status().Applied))
	b.wantMetric("groupsd_cluster_lag_changes 0")
}

func (n *node) wantMetric(line string) {
	n.t.Helper()
	if _, body := n.Get("/metrics"); !strings.Contains(body, "\n"+line+"\n") {
		n.t.Errorf("/metrics lacks %q", line)
	}
}

func TestTLSAndCredentials(t *testing.T) {
	t.Parallel()
	site := harness.NewSite(t)
	servers := natstest.Start(t, 1, fmt.Sprintf("tls { cert_file: %q, key_file: %q, timeout: 60 }\nauthorization { user: groupsd, password: sesame, timeout: 60 }",
		site.Path("certs/server.crt"), site.Path("certs/server.key")))
	password := filepath.Join(site.WorkDir, "password")
	site.Configure("cluster.ca_file", site.CA())
	site.Configure("cluster.user", "groupsd")
	site.Configure("cluster.password_file", harness.WriteFile(t, password, "wrong\n"))
	a := newNode(t, site, servers).serve()
	a.process.Await("the refusal", func() bool {
		_, why := a.Get("/readyz")
		return strings.Contains(why, "Authorization Violation")
	})
	harness.WriteFile(t, password, "sesame\n")
	b := a.awaitReady().join(servers)
	b.write("app", "add", "wiki")

	untrusting := harness.EmptySite(t)
	result := untrusting.Try("init", "--join", strings.Replace(servers.URL(), "nats://", "tls://groupsd:sesame@", 1)).Want(1).Says("certificate")
	if left, _ := os.ReadDir(untrusting.Dir); len(left) > 0 || strings.Contains(result.Stderr, "sesame") {
		t.Errorf("a failed join left %v and said %s", left, result.Stderr)
	}
}

func TestBackupOfANodeIsALoneSiteAndCanSeed(t *testing.T) {
	t.Parallel()
	site := harness.SampleSite(t)
	as := admin(site)
	old := natstest.Start(t, 1, "")
	a := newNode(t, site, old).serve().awaitReady()
	a.write("group", "create", "u_prof_before")
	backup := filepath.Join(a.WorkDir, "backup.db")
	a.Run("backup", backup)
	a.Run("check")

	restored := harness.EmptySite(t)
	restored.Run("restore", backup)
	restored.Run("group", "create", "u_prof_alone")
	restored.Configure("cluster.timeout", "1m")
	restored.Try("serve", "--cluster", old.URL()).Want(1).Says("is not in the cluster's log")

	fresh := natstest.Start(t, 1, "")
	seed := newNode(t, restored, fresh).serve().awaitReady()
	all := wantSameContent(t, as, seed.Site, seed.join(fresh).Site)
	if !strings.Contains(all, "u_prof_before") || !strings.Contains(all, "u_prof_alone") {
		t.Error("the new cluster lacks a group")
	}
}

func TestEventsMoveWhenTheirNodeDies(t *testing.T) {
	t.Parallel()
	servers := natstest.Start(t, 1, "")
	site := harness.SampleSite(t)
	site.Configure("cluster.lease", "6s")
	site.Configure("events.url", servers.URL())
	a := newNode(t, site, servers).serve().awaitReady()
	b := a.join(servers)
	if awaitDuty("events", a, b) == b {
		a, b = b, a
	}
	a.process.Kill()
	js := servers.JetStream(t)
	natstest.Eventually(t, "the stream of events", func() error {
		_, err := js.Publish(t.Context(), "sdb.enrollments", []byte("malformed"), jetstream.WithMsgID("one"))
		return err
	})
	b.process.Await("the event to be set aside", func() bool {
		_, metrics := b.Get("/metrics")
		return strings.Contains(metrics, "\ngroupsd_events_set_aside 1\n") && strings.Contains(metrics, `groupsd_cluster_duty{duty="events"} 1`)
	})
}
