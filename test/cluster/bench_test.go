package cluster

import (
	"slices"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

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
