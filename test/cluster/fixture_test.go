// Package cluster tests several groupsd processes on real NATS servers.
package cluster

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/internal/natstest"
	"github.com/groupsd/groupsd/store/replica"
	"github.com/groupsd/groupsd/test/internal/harness"
)

func TestMain(m *testing.M) {
	natstest.Main()
	harness.Main(m)
}

// node is a served site with its own link to NATS.
type node struct {
	*harness.Site
	t       testing.TB
	link    *natstest.Link
	process *harness.Process
}

func newNode(t testing.TB, site *harness.Site, servers natstest.Cluster) *node {
	return &node{Site: site, t: t, link: servers.Link(t)}
}

// join makes and serves a further node with n's settings.
func (n *node) join(servers natstest.Cluster) *node {
	n.t.Helper()
	further := newNode(n.t, harness.EmptySite(n.t), servers)
	further.Run("init", "--join", further.link.URL, "--config", n.Path("groupsd.toml"))
	return further.serve().awaitReady()
}

func (n *node) serve() *node {
	n.t.Helper()
	n.process = n.Serve("--cluster", n.link.URL)
	return n
}

func (n *node) awaitReadiness(want int) (body string) {
	n.t.Helper()
	natstest.Eventually(n.t, "/readyz", func() error {
		var code int
		if code, body = n.Get("/readyz"); code != want {
			return fmt.Errorf("%d %s", code, body)
		}
		return nil
	})
	return body
}

func (n *node) awaitReady() *node {
	n.t.Helper()
	n.awaitReadiness(http.StatusOK)
	return n
}

func (n *node) status() replica.Status {
	n.t.Helper()
	var status struct{ Cluster replica.Status }
	if err := json.Unmarshal([]byte(n.Run("status", "--json")), &status); err != nil {
		n.t.Fatal(err)
	}
	return status.Cluster
}

// write runs a command, again for as long as it says that it changed nothing.
func (n *node) write(args ...string) (stdout string) {
	n.t.Helper()
	natstest.Eventually(n.t, strings.Join(args, " "), func() error {
		r := n.Try(args...)
		if r.Status == 1 && strings.Contains(r.Stderr, "cannot reach a quorum") {
			return fmt.Errorf("%s", r.Stderr)
		}
		stdout = r.Want(0).Stdout
		return nil
	})
	return stdout
}

// converge waits until the nodes have all applied the same changes.
func converge(nodes ...*node) {
	nodes[0].t.Helper()
	natstest.Eventually(nodes[0].t, "the nodes to agree", func() error {
		first := nodes[0].status()
		for _, n := range nodes {
			if s := n.status(); !s.Quorum || s.Behind > 0 || s.Applied != first.Applied {
				return fmt.Errorf("%+v and %+v", first, s)
			}
		}
		return nil
	})
}

// content returns every entry that a caller sees, with its operational attributes.
func content(t testing.TB, site *harness.Site, as harness.Login) string {
	t.Helper()
	result, err := site.Dial(as).Search(&ldap.SearchRequest{
		BaseDN: harness.Base, Scope: ldap.ScopeWholeSubtree, Filter: "(objectClass=*)", Attributes: []string{"*", "+"},
	})
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	for _, e := range result.Entries {
		fmt.Fprintln(&text, "dn:", e.DN)
		for _, a := range e.Attributes {
			fmt.Fprintln(&text, a.Name, a.Values)
		}
	}
	return text.String()
}

func wantSameContent(t testing.TB, as harness.Login, sites ...*harness.Site) string {
	t.Helper()
	want := content(t, sites[0], as)
	for _, site := range sites[1:] {
		if got := content(t, site, as); got != want {
			t.Errorf("two nodes differ: %d bytes and %d", len(got), len(want))
		}
	}
	return want
}

// awaitDuty waits until exactly one of the nodes has a duty, and returns it.
func awaitDuty(duty string, nodes ...*node) *node {
	var holders []*node
	natstest.Eventually(nodes[0].t, "one node to have the duty "+duty, func() error {
		holders = slices.DeleteFunc(slices.Clone(nodes), func(n *node) bool { return !slices.Contains(n.status().Duties, duty) })
		if len(holders) != 1 {
			return fmt.Errorf("%d have it", len(holders))
		}
		return nil
	})
	return holders[0]
}

func addGroup(conn *ldap.Conn, id string) error {
	request := ldap.NewAddRequest("cn="+id+","+harness.Groups, nil)
	request.Attribute("objectClass", []string{"groupOfNames"})
	request.Attribute("cn", []string{id})
	return conn.Add(request)
}

// admin registers an application that may see and change everything.
func admin(site *harness.Site) harness.Login {
	return site.App("admin", "u_groups_admins", "u_groups_unsuppressed", "u_groups_authorizers")
}
