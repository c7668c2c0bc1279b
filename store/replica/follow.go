package replica

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/google/uuid"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/groupsd/groupsd/store"
)

// pollInterval is the longest between two looks at the log. News of a change
// brings the next one forward, but news can be lost.
const pollInterval = 500 * time.Millisecond

func (n *Node) follow(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-n.wake:
		case <-time.After(pollInterval):
		}
		if n.round(ctx, false) != nil {
			pause(ctx, retryPause)
		}
	}
}

func (n *Node) nudge() {
	select {
	case n.wake <- struct{}{}:
	default:
	}
}

// round catches up once, and notes how that went. Only one runs at a time.
func (n *Node) round(ctx context.Context, first bool) error {
	had := n.applied()
	h, err := n.enter(ctx)
	if err == nil && h.last < had {
		n.charter.Store(nil) // the log may grow again, with other changes
		err = fmt.Errorf("%w: it has change %d, and the log ends at %d; NATS has lost data", ErrRefused, had, h.last)
	}
	if err == nil {
		n.note(func(p *progress) { p.last = max(p.last, h.last) })
		err = n.catchUp(ctx, h)
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	was := n.noted()
	_, local := errors.AsType[localFault](err)
	stuck := local || errors.Is(err, ErrRefused)
	n.note(func(p *progress) {
		if p.fault = err; err == nil {
			p.confirmed, p.stuck = h.asked, nil
		} else if stuck {
			p.stuck = err
		}
	})
	switch {
	case first && errors.Is(err, ErrRefused): // the caller reports it
	case stuck && was.stuck == nil:
		n.log.Error().Err(err).Msg("cannot follow the cluster; not ready")
	case err != nil && was.fault == nil:
		n.log.Warn().Err(err).Msg("out of touch with the cluster; serving the last state")
	case err == nil && (first || was.fault != nil):
		n.log.Info().Uint64("seq", h.last).Str("servers", n.config.Servers()).Msg("current with the cluster")
	}
	return err
}

// localFault is a failure to take in what the cluster delivered.
type localFault struct{ error }

func (f localFault) Unwrap() error { return f.error }

// enter connects, seeds and is admitted, as far as each is still needed.
func (n *Node) enter(ctx context.Context) (*head, error) {
	l, err := n.connect()
	if err != nil {
		return nil, err
	}
	h, err := l.head(ctx)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		if n.store.ClusterID() != uuid.Nil {
			// This node may be behind the others, so it must not choose itself as the seed.
			return nil, fmt.Errorf("%s does not hold this node's cluster; if its streams are lost, seed a new one from a backup, restored into a new folder", n.config.Servers())
		}
		snap := n.store.Snapshot()
		if err = l.found(ctx, charter{Cluster: uuid.New(), Site: siteOf(snap), Seed: snap.Position()}); err == nil {
			// A new stream's leader has yet to hear from its peers.
			err = n.config.persist(ctx, func(ctx context.Context) (err error) {
				h, err = l.head(ctx)
				return err
			})
		}
	}
	if err != nil {
		return nil, err
	}
	if known := n.charter.Load(); known != nil && *known == h.charter {
		return h, nil
	}
	if err := n.admit(ctx, h); err != nil {
		return nil, err
	}
	n.charter.Store(&h.charter)
	return h, nil
}

func (n *Node) connect() (*link, error) {
	if l := n.link.Load(); l != nil && !l.conn.IsClosed() {
		return l, nil
	}
	l, err := dial(n.config, n.dir)
	if err != nil {
		return nil, err
	}
	_, err = l.conn.Subscribe(l.newsSubject(), func(m *nats.Msg) {
		if seq, err := strconv.ParseUint(m.Header.Get(jetstream.SequenceHeader), 10, 64); err == nil {
			n.note(func(p *progress) { p.last = max(p.last, seq) })
		}
		n.nudge()
	})
	if err == nil {
		_, err = l.conn.Subscribe(l.contestSubject(), n.contest.hear)
	}
	if err != nil {
		l.conn.Close()
		return nil, err
	}
	n.link.Store(l)
	return l, nil
}

// siteOf tells one site from another, without giving its key away.
func siteOf(snap *store.Snapshot) string {
	key := snap.SiteKey()
	return fmt.Sprintf("%x", sha256.Sum256(append([]byte("cluster site\x00"), key[:]...)))
}

// admit enrolls the store if its state is one that the cluster has been in.
func (n *Node) admit(ctx context.Context, h *head) error {
	refuse := func(why string) error {
		return fmt.Errorf("%w: %s. Data is never merged; make a node in a new folder with 'groupsd init --join'", ErrRefused, why)
	}
	snap, enrolled := n.store.Snapshot(), n.store.ClusterID()
	at, known := snap.Position(), h.Seed
	switch {
	case siteOf(snap) != h.Site:
		return refuse("the cluster holds another site's data")
	case enrolled != uuid.Nil && enrolled != h.Cluster:
		return refuse("it belongs to another cluster of this site")
	case at.Seq >= h.first && at.Seq <= h.last:
		e, err := h.envelope(ctx, at.Seq)
		if err != nil {
			return err
		}
		known = e.Position
	case enrolled != uuid.Nil && at.Seq < h.first:
		known = at // it can only go on by a record that names its last change, or by a snapshot
	}
	if at != known {
		return refuse(fmt.Sprintf("its last change, number %d, is not in the cluster's log", at.Seq))
	}
	if enrolled == uuid.Nil {
		if err := n.store.Enroll(h.Cluster); err != nil {
			return localFault{err}
		}
	}
	return nil
}

// head returns the log's head, provided that it is the log that the node was admitted to.
func (n *Node) head(ctx context.Context) (*head, error) {
	known := n.charter.Load()
	if known == nil {
		return nil, cmp.Or(n.noted().fault, errDisconnected)
	}
	h, err := n.link.Load().head(ctx)
	if err == nil && h.charter != *known {
		return nil, fmt.Errorf("%w: NATS now holds another cluster", ErrRefused)
	}
	return h, err
}

func (n *Node) catchUp(ctx context.Context, h *head) error {
	if n.applied()+1 < h.first {
		if err := n.restore(ctx, h); err != nil {
			return err
		}
	}
	var remote error
	err := n.store.Follow(ctx, h.last, func(seq uint64) (r store.Record, _ error) {
		r, remote = h.record(ctx, seq)
		return r, remote
	})
	if err != nil && remote == nil {
		return localFault{err}
	}
	return err
}

// restore replaces the store's content with the latest snapshot.
func (n *Node) restore(ctx context.Context, h *head) error {
	image, err := h.image(ctx)
	if err != nil {
		return err
	}
	// The node is known to be far behind, so any failure leaves it not ready.
	if err := n.store.InstallImage(ctx, image); err != nil {
		return localFault{fmt.Errorf("cannot recover from the cluster's snapshot: %w", err)}
	}
	n.log.Info().Uint64("seq", n.applied()).Msg("recovered from the cluster's snapshot")
	return nil
}
