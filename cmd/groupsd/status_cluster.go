package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/google/uuid"

	"github.com/groupsd/groupsd/store/replica"
)

// clusterStatus returns nil for a lone site.
func (s *site) clusterStatus() *replica.Status {
	switch {
	case s.node != nil:
		return new(s.node.Status())
	case s.store.ClusterID() == uuid.Nil:
		return nil
	}
	snap := s.store.Snapshot()
	return &replica.Status{
		Applied: snap.Position().Seq, StalenessSeconds: max(0, s.store.Now().Sub(snap.Time().Time()).Seconds()),
		Duties: []string{}, Problem: "no server runs on this node, so its data may be old",
	}
}

func (s *session) printCluster(c *replica.Status) {
	if c == nil {
		return
	}
	state := "ready"
	if !c.Ready {
		state = "not ready"
	}
	s.linef("")
	s.table([][]string{
		{"CLUSTER", "CHANGE", "BEHIND", "STALENESS", "DUTIES", "NOTE"},
		{state, fmt.Sprint(c.Applied), fmt.Sprint(c.Behind), fmt.Sprintf("%.1fs", c.StalenessSeconds), cmp.Or(strings.Join(c.Duties, ","), "-"), c.Problem},
	})
}
