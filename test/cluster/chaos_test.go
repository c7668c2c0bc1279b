package cluster

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/internal/natstest"
	"github.com/groupsd/groupsd/test/internal/harness"
)

// ledger is what writers were told. Each write creates a group of its own.
type ledger struct {
	mu           sync.Mutex
	acknowledged []string
	refused      []string // were said to have changed nothing
	inDoubt      int
	byNode       map[*node]int
}

func (l *ledger) write(ctx context.Context, n *node, as harness.Login, prefix string) {
	var conn *ldap.Conn
	for i := 0; ctx.Err() == nil; i++ {
		select {
		case <-ctx.Done():
		case <-time.After(50 * time.Millisecond): // bounds the load
		}
		if conn == nil {
			if conn = connect(n, as); conn == nil {
				continue
			}
		}
		id := fmt.Sprintf("%s-%d", prefix, i)
		err := addGroup(conn, id)
		l.mu.Lock()
		switch {
		case err == nil:
			l.acknowledged = append(l.acknowledged, id)
			l.byNode[n]++
		case ldap.IsErrorWithCode(err, ldap.LDAPResultUnavailable) && strings.Contains(err.Error(), "nothing was changed"):
			l.refused = append(l.refused, id)
		case ldap.IsErrorWithCode(err, ldap.LDAPResultUnavailable) && strings.Contains(err.Error(), "may or may not"):
			l.inDoubt++
		case isReply(err): // such as entryAlreadyExists, if a write were applied twice
			n.t.Errorf("adding %s: %v", id, err)
		default: // the node was killed
			l.inDoubt++
			_ = conn.Close()
			conn = nil
		}
		l.mu.Unlock()
	}
	if conn != nil {
		_ = conn.Close()
	}
}

func isReply(err error) bool {
	reply, ok := errors.AsType[*ldap.Error](err)
	return ok && reply.ResultCode < ldap.ErrorNetwork
}

func connect(n *node, as harness.Login) *ldap.Conn {
	conn, err := ldap.DialURL("ldap://" + n.LDAP)
	if err != nil {
		return nil
	}
	conn.SetTimeout(harness.Patience)
	if conn.Bind(as.DN, as.Password) != nil {
		_ = conn.Close()
		return nil
	}
	return conn
}

// awaitWrites waits until each of the nodes has acknowledged some more.
func (l *ledger) awaitWrites(t *testing.T, when string, nodes ...*node) {
	t.Helper()
	count := func(n *node) int {
		l.mu.Lock()
		defer l.mu.Unlock()
		return l.byNode[n]
	}
	began := time.Now()
	for _, n := range nodes {
		goal := count(n) + 5
		natstest.Eventually(t, "writes "+when, func() error {
			if count(n) < goal {
				return fmt.Errorf("the node on %s takes none", n.LDAP)
			}
			return nil
		})
	}
	t.Logf("writes %s: %s", when, time.Since(began).Round(time.Millisecond))
}

func TestNoAcknowledgedWriteIsLost(t *testing.T) {
	t.Parallel()
	harness.Binary(t)
	servers := natstest.Start(t, 3, "")
	site := harness.SampleSite(t)
	site.Configure("cluster.snapshot_changes", 25)
	site.Configure("cluster.lease", "6s")
	site.Configure("cluster.max_staleness", "10s")
	as := admin(site)
	site.Run("group", "create", "load", "--top-level")
	a := newNode(t, site, servers).serve().awaitReady()
	b, c := a.join(servers), a.join(servers)
	nodes := []*node{a, b, c}

	book := &ledger{byNode: map[*node]int{}}
	ctx, stop := context.WithCancel(t.Context())
	var writers sync.WaitGroup
	defer writers.Wait()
	defer stop()
	for i, n := range append(nodes, nodes...) {
		writers.Go(func() { book.write(ctx, n, as, fmt.Sprint("load_w", i)) })
	}
	book.awaitWrites(t, "at first", nodes...)

	leader := servers.Leader(t, "groupsd_log")
	leader.Kill()
	book.awaitWrites(t, "with the leader killed", nodes...)
	leader.Start()

	dead := awaitDuty("snapshots", nodes...)
	rest := slices.DeleteFunc(slices.Clone(nodes), func(n *node) bool { return n == dead })
	dead.process.Kill()
	book.awaitWrites(t, "with a node killed", rest...)
	awaitDuty("snapshots", rest...)
	dead.serve()
	book.awaitWrites(t, "with the node back", nodes...)

	c.link.Cut()
	book.awaitWrites(t, "with a node cut off", a, b)
	c.awaitReadiness(http.StatusServiceUnavailable)
	c.link.Heal()
	book.awaitWrites(t, "with the link healed", nodes...)

	leader = servers.Leader(t, "groupsd_log")
	leader.Freeze()
	book.awaitWrites(t, "with the leader cut off", nodes...)
	leader.Thaw()
	book.awaitWrites(t, "with the old leader back", nodes...)

	servers[0].Kill()
	servers[1].Kill()
	for _, n := range nodes {
		n.awaitReadiness(http.StatusServiceUnavailable)
		if !strings.Contains(content(t, n.Site, as), "load_w") {
			t.Error("without a quorum a node does not serve its last state")
		}
	}
	err := addGroup(a.Dial(as), "load_no-quorum")
	if !ldap.IsErrorWithCode(err, ldap.LDAPResultUnavailable) || !strings.Contains(err.Error(), "nothing was changed: this node cannot reach a quorum") {
		t.Errorf("without a quorum a write gives %v", err)
	}
	servers[2].Kill()
	for _, n := range nodes {
		n.process.Kill()
		n.serve()
	}
	for _, s := range servers {
		s.Start()
	}
	book.awaitWrites(t, "after everything was killed", nodes...)

	stop()
	writers.Wait()
	a.write("group", "create", "load_last")
	converge(nodes...)
	all := wantSameContent(t, as, a.Site, b.Site, c.Site)
	has := func(id string) bool { return strings.Contains(all, "dn: "+harness.GroupDN(id)) }
	for _, id := range book.acknowledged {
		if !has(id) {
			t.Errorf("%s was acknowledged, and is lost", id)
		}
	}
	for _, id := range append(book.refused, "load_no-quorum") {
		if has(id) {
			t.Errorf("%s was said to have changed nothing, and exists", id)
		}
	}
	t.Logf("%d writes were acknowledged, %d refused and %d in doubt", len(book.acknowledged), len(book.refused), book.inDoubt)
}
