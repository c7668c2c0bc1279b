package replica

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/groupsd/groupsd/internal/natstest"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

func TestMain(m *testing.M) {
	natstest.Main()
	m.Run()
}

var (
	counters = store.NewTable[int]("counters")
	papers   = store.NewArchive[[]byte]("papers")
)

// member is a node with its store and its own link to NATS.
type member struct {
	*Node
	t     testing.TB
	store *store.Store
	link  *natstest.Link
	opts  Options
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// newMember has no database yet. Its time-outs suit a loaded machine.
func newMember(t testing.TB, servers natstest.Cluster, adjust ...func(*Config)) *member {
	m := &member{t: t, link: servers.Link(t), opts: Options{Config: DefaultConfig(), Dir: t.TempDir()}}
	m.opts.Log = zerolog.New(zerolog.NewTestWriter(t)).Level(zerolog.WarnLevel)
	m.opts.Config.URL, m.opts.Config.WriteTimeout = m.link.URL, schema.Duration(natstest.Patience)
	for _, change := range adjust {
		change(&m.opts.Config)
	}
	t.Cleanup(m.stop)
	return m
}

func impatient(c *Config) {
	c.WriteTimeout, c.MaxStaleness = schema.Duration(2*time.Second), schema.Duration(2*time.Second)
}

func (m *member) path() string { return filepath.Join(m.opts.Dir, "db") }

// create makes a lone site with one change.
func (m *member) create() *member {
	var err error
	m.store, err = store.Create(m.path(), store.Options{})
	must(m.t, err)
	must(m.t, m.increment("before"))
	return m
}

// copyOf makes a lone site with the data that other has now.
func (m *member) copyOf(other *member) *member {
	f, err := os.Create(m.path())
	must(m.t, err)
	_, err = other.store.WriteImage(f)
	must(m.t, errors.Join(err, f.Close()))
	return m.open()
}

func (m *member) open() *member {
	m.t.Helper()
	var err error
	m.store, err = store.Open(m.path(), store.Options{})
	must(m.t, err)
	return m
}

func (m *member) tryStart() (err error) {
	m.Node, err = Start(m.t.Context(), m.store, m.opts)
	return err
}

func (m *member) start() *member {
	m.t.Helper()
	must(m.t, m.tryStart())
	natstest.Eventually(m.t, "readiness", m.Ready)
	return m
}

func (m *member) join() *member {
	m.t.Helper()
	natstest.Eventually(m.t, "the join", func() error { return Join(m.t.Context(), m.path(), m.opts) })
	return m.open().start()
}

func (m *member) stop() {
	if m.Node != nil {
		m.Close()
	}
	if m.store != nil {
		must(m.t, m.store.Close())
	}
	m.Node, m.store = nil, nil
}

func (m *member) update(plan func(*store.Snapshot, *store.ChangeSet) error) error {
	_, err := m.store.Update(context.Background(), func(snap *store.Snapshot) (*store.ChangeSet, error) {
		c := &store.ChangeSet{}
		return c, plan(snap, c)
	})
	return err
}

func increment(key string) func(*store.Snapshot, *store.ChangeSet) error {
	return func(snap *store.Snapshot, c *store.ChangeSet) error {
		n, _, err := counters.Get(snap, key)
		return errors.Join(err, counters.Put(c, key, n+1))
	}
}

func (m *member) increment(key string) error { return m.update(increment(key)) }

func (m *member) count(key string) int {
	n, _, err := counters.Get(m.store.Snapshot(), key)
	must(m.t, err)
	return n
}

func (m *member) wantCount(key string, want int) {
	m.t.Helper()
	if got := m.count(key); got != want {
		m.t.Errorf("%s is %d, want %d", key, got, want)
	}
}

// converge waits until all have what the first has.
func converge(first *member, others ...*member) {
	first.t.Helper()
	natstest.Eventually(first.t, "the nodes to agree", func() error {
		for _, m := range others {
			if got, want := m.store.Snapshot().Position(), first.store.Snapshot().Position(); got != want {
				return fmt.Errorf("one is at %v and another at %v: %+v", got, want, m.Status())
			}
		}
		return nil
	})
}

func (m *member) awaitUnready() (why error) {
	m.t.Helper()
	natstest.Eventually(m.t, "the node not to be ready", func() error {
		if why = m.Ready(); why == nil {
			return errors.New("it is ready")
		}
		return nil
	})
	return why
}

func wantError(t testing.TB, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Fatalf("got the error %v, want one that says %q", err, text)
	}
}
