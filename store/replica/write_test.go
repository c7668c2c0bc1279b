package replica

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/groupsd/groupsd/internal/natstest"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

func TestWritesFollowTheStateThatTheyWerePlannedOn(t *testing.T) {
	t.Parallel()
	servers := natstest.Start(t, 3, "")
	a := newMember(t, servers).create().start()
	members := []*member{a, newMember(t, servers).join(), newMember(t, servers).join()}
	const rounds = 20
	var writers sync.WaitGroup
	for _, m := range append(members, members...) {
		writers.Go(func() {
			for range rounds {
				err := m.update(func(snap *store.Snapshot, c *store.ChangeSet) error {
					paper, _, err := papers.Get(m.store, "tally")
					return errors.Join(err, papers.Put(c, "tally", append(paper, 'x')), increment("shared")(snap, c))
				})
				if err != nil {
					t.Error(err)
				}
			}
		})
	}
	writers.Wait()
	for _, m := range members {
		// Even an update that changes nothing sees all that was acknowledged.
		must(t, m.update(func(*store.Snapshot, *store.ChangeSet) error { return nil }))
		m.wantCount("shared", 6*rounds)
		m.wantCount("before", 1)
		if paper, _, err := papers.Get(m.store, "tally"); err != nil || len(paper) != 6*rounds {
			t.Errorf("the archived tally is %d (%v), want %d", len(paper), err, 6*rounds)
		}
	}
}

func pair(t *testing.T, settings string, adjust ...func(*Config)) (servers natstest.Cluster, a, b *member) {
	t.Parallel()
	servers = natstest.Start(t, 1, settings)
	return servers, newMember(t, servers, adjust...).create().start(), newMember(t, servers, adjust...).join()
}

func TestSlowWriteIsNotStarved(t *testing.T) {
	_, a, b := pair(t, "")
	var done atomic.Bool
	var busy sync.WaitGroup
	defer busy.Wait()
	defer done.Store(true)
	busy.Go(func() {
		for !done.Load() {
			if err := a.increment("quick"); err != nil {
				t.Error(err)
			}
		}
	})
	plans := 0
	must(t, b.update(func(snap *store.Snapshot, c *store.ChangeSet) error {
		if plans++; plans > 20 {
			return errors.New("overtaken twenty times")
		}
		// It is as slow as it takes to be overtaken, unless the other node holds back.
		for began := time.Now(); a.applied() <= snap.Seq() && (plans == 1 || time.Since(began) < time.Second); {
			pause(t.Context(), time.Millisecond)
		}
		return increment("slow")(snap, c)
	}))
	if b.wantCount("slow", 1); plans < 2 {
		t.Error("the write was never overtaken")
	}
}

func TestLostAcknowledgementAppliesOnce(t *testing.T) {
	_, a, b := pair(t, "")
	a.link.LoseReplies(envelopeHeader, func() {})
	plans := 0
	must(t, a.update(func(snap *store.Snapshot, c *store.ChangeSet) error {
		plans++
		return increment("once")(snap, c)
	}))
	converge(a, b)
	if b.wantCount("once", 1); plans != 1 {
		t.Errorf("it was planned %d times", plans)
	}
}

func TestUnknownOutcomeIsReportedAndSettlesLater(t *testing.T) {
	_, a, b := pair(t, "", impatient)
	a.link.LoseReplies(envelopeHeader, a.link.Cut)
	var err error
	natstest.Eventually(t, "the write to be sent", func() error {
		if err = a.increment("doubt"); err != nil && strings.HasPrefix(err.Error(), "nothing was changed") {
			return err
		}
		return nil
	})
	wantError(t, err, "may or may not have been made")
	a.wantCount("doubt", 0)

	wantError(t, a.increment("never"), "nothing was changed: this node cannot reach a quorum")
	wantError(t, a.awaitUnready(), "max_staleness")
	a.wantCount("before", 1)

	a.link.Heal()
	natstest.Eventually(t, "a write after the cut", func() error { return a.update(func(*store.Snapshot, *store.ChangeSet) error { return nil }) })
	natstest.Eventually(t, "readiness", a.Ready)
	converge(a, b)
	a.wantCount("doubt", 1)
	a.wantCount("never", 0)
}

func largeChange(paper []byte) func(*store.Snapshot, *store.ChangeSet) error {
	return func(snap *store.Snapshot, c *store.ChangeSet) error {
		return errors.Join(papers.Put(c, "large", paper), increment("large")(snap, c))
	}
}

func randomBytes(n int) []byte {
	data := make([]byte, n)
	_, _ = rand.Read(data)
	return data
}

func TestLargeChangeIsAtomicEvenIfItsWriterDies(t *testing.T) {
	servers, a, b := pair(t, "max_payload: 16384", func(c *Config) { c.SnapshotChanges = 3 })
	dying := newMember(t, servers, impatient).join()
	paper := randomBytes(200_000)
	dying.link.LoseReplies(".3 _INBOX", dying.link.Cut) // the fourth part
	wantError(t, dying.update(largeChange(paper)), "nothing was changed")
	dying.stop()
	abandoned := fmt.Sprintf("groupsd.state.*.parts.%d.>", a.applied()+1)

	must(t, b.update(largeChange(paper)))
	converge(b, a)
	a.wantCount("large", 1)
	if got, _, err := papers.Get(a.store, "large"); err != nil || !bytes.Equal(got, paper) {
		t.Errorf("the other node has %d bytes (%v), not those that were written", len(got), err)
	}

	state, err := servers.JetStream(t).Stream(t.Context(), "groupsd_state")
	must(t, err)
	left := func() int {
		info, err := state.Info(t.Context(), jetstream.WithSubjectFilter(abandoned))
		must(t, err)
		return len(info.State.Subjects)
	}
	if left() == 0 {
		t.Fatal("the change was not sent in parts")
	}
	natstest.Eventually(t, "trimming to remove the parts", func() error {
		if must(t, a.increment("filler")); left() > 0 {
			return errors.New("some are left")
		}
		return nil
	})
}

func TestChangeThatCannotBeStoredIsNeverPublished(t *testing.T) {
	_, a, b := pair(t, "")
	wantError(t, a.update(func(_ *store.Snapshot, c *store.ChangeSet) error {
		c.Groups = []store.GroupChange{{ID: "missing", Delete: true}}
		return nil
	}), "missing")
	wantError(t, a.increment(strings.Repeat("k", 40_000)), "key too large")
	must(t, b.increment("after"))
	converge(b, a)
	if got := a.applied(); got != 2 {
		t.Errorf("the log has %d changes, want 2", got)
	}
}

func TestClearedFieldsAndExpiriesReplicate(t *testing.T) {
	_, a, b := pair(t, "")
	group := func(g store.GroupChange) {
		t.Helper()
		g.ID = "top"
		must(t, a.update(func(_ *store.Snapshot, c *store.ChangeSet) error {
			c.Apps, c.Groups = nil, []store.GroupChange{g}
			if g.Create != nil {
				c.Apps = []schema.AppName{"wiki"}
			}
			return nil
		}))
	}
	group(store.GroupChange{Create: &store.Creation{Kind: schema.ServiceGroup}, Profile: &schema.Profile{DisplayName: "Top"}})
	group(store.GroupChange{Profile: &schema.Profile{}})
	before := a.applied()
	group(store.GroupChange{Add: []schema.Member{schema.AppName("wiki").Member()}, Until: time.Now().Add(time.Second)})
	natstest.Eventually(t, "the expiry to be stored", func() error {
		if a.applied() < before+2 {
			return errors.New("it is not")
		}
		return nil
	})
	must(t, b.increment("after"))
	converge(b, a)
	if g := b.store.Snapshot().GroupByID("top"); g.DisplayName != "" || !g.Direct.Empty() || b.applied() != before+3 {
		t.Errorf("after %d changes the group is %+v; want 3, and no name or member", b.applied()-before, g)
	}
}
