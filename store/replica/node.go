package replica

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"
	"github.com/rs/zerolog"

	"github.com/groupsd/groupsd/store"
)

// ErrRefused is in the error for a node and a cluster that do not belong together.
var ErrRefused = errors.New("this node cannot be in this cluster")

// Options configure a node.
type Options struct {
	Config Config
	// Dir is the data folder. It has the files that Config names, and takes temporary ones.
	Dir string
	Log zerolog.Logger
}

// Node is one store's part in a cluster. It is safe for concurrent use.
type Node struct {
	store  *store.Store
	config Config
	dir    string
	log    zerolog.Logger
	name   string // differs for each run

	link    atomic.Pointer[link]    // nil until NATS has been reached
	charter atomic.Pointer[charter] // nil until the node has been admitted
	wake    chan struct{}           // tells the follower that there may be news
	contest contest

	mu       sync.Mutex
	progress progress
	duties   map[string]bool

	stop       context.CancelFunc
	background sync.WaitGroup
}

// Start sends the store's updates through the cluster, which it seeds if that is
// empty, and follows the others' until [Node.Close]. It first tries once to catch
// up. If NATS cannot be reached, the node starts all the same and is not ready;
// only a refusal is an error. Close the node before its store.
func Start(ctx context.Context, s *store.Store, opts Options) (*Node, error) {
	if err := opts.Config.Validate(); err != nil {
		return nil, err
	}
	n := newNode(s, opts)
	if err := s.Attach(ctx, writer{n}); err != nil {
		return nil, err
	}
	if err := n.round(ctx, true); errors.Is(err, ErrRefused) || ctx.Err() != nil {
		n.disconnect()
		return nil, errors.Join(err, ctx.Err())
	}
	ctx, n.stop = context.WithCancel(context.WithoutCancel(ctx))
	n.background.Go(func() { n.follow(ctx) })
	n.background.Go(func() { _ = n.Lead(ctx, "snapshots", n.compact) }) // compact never fails
	return n, nil
}

func newNode(s *store.Store, opts Options) *Node {
	host, _ := os.Hostname() // only a label
	return &Node{
		store: s, config: opts.Config, dir: opts.Dir, log: opts.Log, name: host + "/" + uuid.NewString(),
		wake: make(chan struct{}, 1), duties: map[string]bool{},
		progress: progress{started: time.Now()},
	}
}

// Close leaves the cluster for now. Updates of the store fail from then on.
func (n *Node) Close() {
	n.stop()
	n.background.Wait()
	n.disconnect()
}

func (n *Node) disconnect() {
	if l := n.link.Load(); l != nil {
		l.conn.Close()
	}
}

// progress is what a node knows of its place in the log.
type progress struct {
	started   time.Time
	confirmed time.Time // when the store last had all that was acknowledged
	last      uint64    // the highest number heard of
	fault     error     // of the follower's last round
	// stuck is a failure that is this node's own. It stands until a round succeeds.
	stuck error
	// A write that found no quorum fails those that were waiting behind it.
	failedWrite   error
	failedWriteAt time.Time
}

func (n *Node) note(change func(*progress)) {
	n.mu.Lock()
	defer n.mu.Unlock()
	change(&n.progress)
}

func (n *Node) noted() progress {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.progress
}

// Ready tells why the node should not be asked, or returns nil.
func (n *Node) Ready() error {
	p := n.noted()
	var lapse string
	switch stale := time.Since(p.confirmed); {
	case p.stuck != nil:
		return p.stuck
	case p.confirmed.IsZero():
		lapse = "this node has not caught up with its cluster since it started"
	case stale > time.Duration(n.config.MaxStaleness):
		lapse = fmt.Sprintf("this node was last known to be current %s ago (max_staleness is %s)", stale.Round(time.Second), n.config.MaxStaleness)
	default:
		return nil
	}
	if p.fault != nil {
		return fmt.Errorf("%s: %w", lapse, p.fault)
	}
	return errors.New(lapse)
}
