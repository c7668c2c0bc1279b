package replica

import (
	"encoding/json"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/groupsd/groupsd/internal/natstest"
	"github.com/groupsd/groupsd/store"
)

// verdict repeats a start until the node has either been refused or admitted.
func (m *member) verdict() (err error) {
	natstest.Eventually(m.t, "a verdict", func() (undecided error) {
		if err = m.tryStart(); err == nil {
			if undecided = m.Ready(); undecided != nil {
				m.Close()
			}
		}
		return undecided
	})
	return err
}

func TestOtherDataIsRefused(t *testing.T) {
	servers, a, b := pair(t, "")
	must(t, a.increment("shared"))
	wantError(t, newMember(t, servers).create().verdict(), "another site's data")

	drifted := newMember(t, servers).copyOf(a)
	must(t, drifted.increment("alone"))
	wantError(t, drifted.verdict(), "is not in the cluster's log") // ahead of it
	copied := newMember(t, servers).copyOf(a)
	must(t, a.increment("shared"))
	wantError(t, drifted.verdict(), "is not in the cluster's log") // level with it
	if drifted.store.ClusterID() != uuid.Nil {
		t.Error("a refused node was enrolled")
	}

	must(t, copied.verdict())
	copied.wantCount("shared", 2)

	// A copy can seed another cluster, which the first one's nodes do not enter.
	rename := func(c *Config) { c.Name = "second" }
	must(t, newMember(t, servers, rename).copyOf(a).start().increment("apart"))
	b.stop()
	rename(&b.opts.Config)
	wantError(t, b.open().verdict(), "another cluster")
}

func TestMemberNeverWritesAlone(t *testing.T) {
	servers, a, b := pair(t, "", impatient)
	b.stop()
	wantError(t, b.open().increment("alone"), "nothing was changed: this data folder is a node of a cluster")

	servers[0].Kill()
	must(t, b.tryStart())
	wantError(t, b.Ready(), "has not caught up")
	wantError(t, b.increment("alone"), "nothing was changed")
	b.wantCount("before", 1)

	servers[0].Start()
	natstest.Eventually(t, "readiness", b.Ready)
	converge(a, b)
	b.wantCount("alone", 0)

	// A node cannot know that it is the latest, so it does not seed again.
	js := servers.JetStream(t)
	must(t, js.DeleteStream(t.Context(), "groupsd_log"))
	wantError(t, b.awaitUnready(), "seed a new one from a backup")
	if _, err := js.Stream(t.Context(), "groupsd_log"); !errors.Is(err, jetstream.ErrStreamNotFound) {
		t.Errorf("looking for the log gave %v", err)
	}
}

func TestNodeBehindTheLogRecoversWhileServing(t *testing.T) {
	servers, a, b := pair(t, "max_payload: 16384", func(c *Config) { c.SnapshotChanges = 3 })
	b.stop()
	b.open().start() // so that its tables' revisions are those of a fresh load
	b.link.Cut()
	held := b.store.Snapshot()
	paper := randomBytes(50_000)
	must(t, a.update(largeChange(paper)))
	log, err := servers.JetStream(t).Stream(t.Context(), "groupsd_log")
	must(t, err)
	natstest.Eventually(t, "the log to be trimmed", func() error {
		must(t, a.increment("filler"))
		info, err := log.Info(t.Context())
		if err == nil && info.State.FirstSeq <= held.Seq()+1 {
			err = fmt.Errorf("it starts at %d", info.State.FirstSeq)
		}
		return err
	})
	b.link.Heal()
	<-held.Superseded()
	converge(a, b)
	must(t, b.increment("after"))
	if b.stop(); counters.Revision(held) == (store.Revision{}) {
		t.Error("a loaded table has the zero revision, which the next load would repeat")
	}
	b.open().wantCount("filler", a.count("filler"))
	if got, _, err := papers.Get(b.store, "large"); err != nil || len(got) != len(paper) {
		t.Errorf("the archive has %d bytes (%v), want %d", len(got), err, len(paper))
	}
	newMember(t, servers).join().wantCount("after", 1)
}

func TestChangeThatCannotBeAppliedIsNotSkipped(t *testing.T) {
	servers, a, _ := pair(t, "", func(c *Config) { c.WriteTimeout = DefaultConfig().WriteTimeout })
	at := a.store.Snapshot().Position()
	text, err := json.Marshal(store.Record{Position: store.Position{Seq: at.Seq + 1, Change: uuid.New()}, Previous: at.Change, Format: 1000})
	must(t, err)
	_, err = servers.JetStream(t).PublishMsg(t.Context(), &nats.Msg{Subject: "groupsd.log", Header: nats.Header{envelopeHeader: {string(text)}}})
	must(t, err)

	wantError(t, a.awaitUnready(), "install a newer groupsd")
	wantError(t, a.increment("after"), "cannot follow its cluster")
	if s := a.Status(); s.Ready || s.Applied != at.Seq || s.Behind != 1 {
		t.Errorf("the status is %+v", s)
	}
}

func TestNodeThatCannotStoreAChangeIsNotReady(t *testing.T) {
	_, a, b := pair(t, "")
	must(t, b.store.Close())
	must(t, a.increment("after"))
	wantError(t, b.awaitUnready(), "cannot apply change 2")
	b.wantCount("after", 0)
}

func TestNodeAheadOfALogThatLostDataStaysOut(t *testing.T) {
	servers, a, b := pair(t, "", impatient)
	b.stop()
	natstest.Eventually(t, "a write", func() error { return a.increment("lost") })
	a.link.Cut()
	js := servers.JetStream(t)
	log, err := js.Stream(t.Context(), "groupsd_log")
	must(t, err)
	must(t, js.DeleteStream(t.Context(), "groupsd_log"))
	_, err = js.CreateStream(t.Context(), log.CachedInfo().Config)
	must(t, err)
	a.link.Heal()
	refused := func() error {
		if err := a.Ready(); !errors.Is(err, ErrRefused) {
			return fmt.Errorf("it says %w", err)
		}
		return nil
	}
	natstest.Eventually(t, "the loss to be noticed", refused)

	b.open().start()
	natstest.Eventually(t, "the log to grow as long again", func() error { return b.increment("other") })
	wantError(t, a.increment("more"), "nothing was changed")
	must(t, refused())
}

func TestOnlyALeaderInTouchWithAQuorumIsBelieved(t *testing.T) {
	peer := func(name string, silent float64) *jetstream.PeerInfo {
		return &jetstream.PeerInfo{Name: name, Active: time.Duration(silent * float64(time.Second))}
	}
	for _, c := range []struct {
		leader string
		peers  []*jetstream.PeerInfo
		want   bool
	}{
		{"a", []*jetstream.PeerInfo{peer("b", 0.5), peer("c", 60)}, true},
		{"a", []*jetstream.PeerInfo{peer("b", 4), peer("c", 60)}, false},
		{"a", []*jetstream.PeerInfo{peer("b", 0), peer("c", 0)}, false},
		{"a", []*jetstream.PeerInfo{peer("a", 0.5), peer("c", 0.5)}, false},
		{"", []*jetstream.PeerInfo{peer("b", 0.5), peer("c", 0.5)}, false},
	} {
		if got := fromLeader(&jetstream.ClusterInfo{Leader: c.leader, Replicas: c.peers}, 3); got != c.want {
			t.Errorf("leader %q with %+v and %+v: got %v", c.leader, c.peers[0], c.peers[1], got)
		}
	}
}
