package cluster

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/groupsd/groupsd/internal/natstest"
	"github.com/groupsd/groupsd/test/internal/harness"
)

// BenchmarkRead sends the same search to a lone site and to a node in turn.
func BenchmarkRead(b *testing.B) {
	var conns [2]*ldap.Conn
	for i := range conns {
		site := harness.SampleSite(b)
		as := admin(site)
		if i == 0 {
			site.Serve()
		} else {
			newNode(b, site, natstest.Start(b, 3, "")).serve().awaitReady()
		}
		conns[i] = site.Dial(as)
	}
	search := &ldap.SearchRequest{BaseDN: harness.People, Scope: ldap.ScopeSingleLevel, Filter: "(uid=prof)", Attributes: []string{"memberOf"}}
	var took [2][]time.Duration
	for b.Loop() {
		for i, conn := range conns {
			began := time.Now()
			if result, err := conn.Search(search); err != nil || len(result.Entries) != 1 {
				b.Fatal(result, err)
			}
			took[i] = append(took[i], time.Since(began))
		}
	}
	median := func(all []time.Duration) float64 {
		slices.Sort(all)
		return float64(all[len(all)/2]) / float64(time.Microsecond)
	}
	b.ReportMetric(median(took[0]), "lone-µs")
	b.ReportMetric(median(took[1]), "node-µs")
	b.ReportMetric(median(took[1])/median(took[0]), "node/lone")
}

// BenchmarkSize measures what a tenth of the campus takes, in MB.
func BenchmarkSize(b *testing.B) {
	for b.Loop() {
		servers := natstest.Start(b, 1, "")
		js := servers.JetStream(b)
		site := harness.NewSite(b)
		site.Configure("cluster.write_timeout", "1m")
		writeCampus(b, site, 30_000)
		stored := func(cluster string) (bytes float64) {
			for _, name := range []string{"_log", "_state"} {
				bytes += float64(streamBytes(b, js, cluster+name))
			}
			return bytes / 1e6
		}
		first := newNode(b, site, servers).serve().awaitReady()
		first.Run("sync")
		b.ReportMetric(stored("groupsd"), "first-sync-MB")
		backup := filepath.Join(first.WorkDir, "backup.db")
		first.Run("backup", backup)
		info, err := os.Stat(backup)
		if err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(float64(info.Size())/1e6, "database-MB")

		// A cluster that is seeded with this data holds one snapshot and nothing else.
		restored := harness.EmptySite(b)
		restored.Run("restore", backup)
		restored.Configure("cluster.name", "second")
		joined := newNode(b, restored, servers).serve().awaitReady().join(servers)
		b.ReportMetric(stored("second"), "snapshot-MB")
		_, metrics := joined.Get("/metrics")
		resident, err := strconv.ParseFloat(regexp.MustCompile(`\nprocess_resident_memory_bytes (.*)`).FindStringSubmatch(metrics)[1], 64)
		if err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(resident/1e6, "resident-MB")
	}
}

func streamBytes(b *testing.B, js jetstream.JetStream, name string) uint64 {
	stream, err := js.Stream(b.Context(), name)
	if err != nil {
		b.Fatal(err)
	}
	return stream.CachedInfo().State.Bytes
}
