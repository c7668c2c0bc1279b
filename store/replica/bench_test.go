package replica

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/groupsd/groupsd/internal/natstest"
)

// BenchmarkLag times single changes on three nodes and three NATS servers that
// sync each write: from the call on one node to its return, and to the moment when
// all three serve the change. A lone store's write is timed in the same run.
func BenchmarkLag(b *testing.B) {
	servers := natstest.Start(b, 3, "")
	first, lone := newMember(b, servers).create().start(), newMember(b, servers).create()
	members := []*member{first, newMember(b, servers).join(), newMember(b, servers).join()}
	took := map[string][]time.Duration{}
	for i := 0; b.Loop(); i++ {
		began := time.Now()
		must(b, lone.increment("n"))
		took["lone"] = append(took["lone"], time.Since(began))

		writer := members[i%len(members)]
		began = time.Now()
		must(b, writer.increment("n"))
		took["write"] = append(took["write"], time.Since(began))
		for _, m := range members {
			must(b, m.awaitChange(writer.applied()))
		}
		took["lag"] = append(took["lag"], time.Since(began))
	}
	for name, all := range took {
		slices.Sort(all)
		b.ReportMetric(all[len(all)/2].Seconds()*1000, name+"-p50-ms")
		b.ReportMetric(all[len(all)*99/100].Seconds()*1000, name+"-p99-ms")
	}
}

// awaitChange waits as a reader would, without prompting the node.
func (m *member) awaitChange(seq uint64) error {
	for snap := m.store.Snapshot(); snap.Seq() < seq; snap = m.store.Snapshot() {
		select {
		case <-snap.Superseded():
		case <-time.After(natstest.Patience):
			return errors.New("the change did not arrive")
		}
	}
	return nil
}
