package replica

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"
)

// Status is how a node stands in its cluster.
type Status struct {
	Ready bool `json:"ready"`
	// Quorum is whether the last look at the log reached its leader and caught up.
	Quorum bool `json:"quorum"`
	// Applied is the number of the node's last change, and Behind how many more it has heard of.
	Applied uint64 `json:"applied"`
	Behind  uint64 `json:"behind"`
	// StalenessSeconds is the time since the node was last known to be current, or since it started.
	StalenessSeconds float64 `json:"staleness_seconds"`
	// Duties are the leases that the node holds.
	Duties  []string `json:"duties"`
	Problem string   `json:"problem,omitempty"`
}

// Status returns how the node stands now.
func (n *Node) Status() Status {
	p, unready := n.noted(), n.Ready()
	s := Status{Ready: unready == nil, Quorum: p.fault == nil, Applied: n.applied()}
	s.Behind = max(p.last, s.Applied) - s.Applied
	s.StalenessSeconds = time.Since(cmp.Or(p.confirmed, p.started)).Seconds()
	if problem := cmp.Or(unready, p.fault); problem != nil {
		s.Problem = problem.Error()
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	s.Duties = slices.AppendSeq([]string{}, maps.Keys(n.duties))
	slices.Sort(s.Duties)
	return s
}

func (n *Node) applied() uint64 { return n.store.Snapshot().Position().Seq }

// Watch calls tell, until ctx ends: with the cause when the node is found not ready
// and after each further max_staleness, and with nil when it is ready again.
func (n *Node) Watch(ctx context.Context, tell func(why error)) {
	for told := (time.Time{}); pause(ctx, pollInterval); {
		switch why := n.Ready(); {
		case why == nil && !told.IsZero():
			told = time.Time{}
			tell(nil)
		case why != nil && time.Since(told) >= time.Duration(n.config.MaxStaleness):
			told = time.Now()
			tell(why)
		}
	}
}
