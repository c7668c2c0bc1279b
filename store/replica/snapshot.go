package replica

import (
	"context"
	"errors"
	"io"
	"os"
	"time"

	"github.com/klauspost/compress/s2"
	"github.com/nats-io/nats.go/jetstream"
)

// snapshot is the cluster's latest image of the database.
type snapshot struct {
	Parts parts     `json:"parts"` // filed under the image's last change
	Taken time.Time `json:"taken"`
	// Keep is the number of the snapshot before. The log is kept from there, for
	// nodes that are a little behind or are still reading that one.
	Keep uint64 `json:"keep"`
}

const snapshotKey = "snapshot"

var errNoSnapshot = errors.New("the cluster has no snapshot yet; a running node makes one")

// image returns the latest snapshot's database.
func (h *head) image(ctx context.Context) (io.Reader, error) {
	state, err := h.state(ctx)
	if err != nil {
		return nil, err
	}
	latest, revision, err := get[snapshot](ctx, state, snapshotKey)
	if err != nil {
		return nil, err
	}
	if revision == 0 {
		return nil, errNoSnapshot
	}
	return s2.NewReader(state.download(ctx, latest.Parts)), nil
}

// compactor takes snapshots and trims the log. It runs on one node at a time.
type compactor struct {
	*Node
	latest snapshot // as last seen, with its trimming done
}

func (n *Node) compact(ctx context.Context) error {
	c := compactor{Node: n}
	for wait := pollInterval; ; {
		if err := c.step(ctx); err != nil && ctx.Err() == nil {
			n.log.Warn().Err(err).Msg("cannot take a snapshot or trim the cluster's log")
			wait = min(2*wait, time.Minute)
		} else {
			wait = pollInterval
		}
		if !pause(ctx, wait) {
			return nil
		}
	}
}

func (c *compactor) due(latest snapshot) bool {
	seq, was := c.store.Snapshot().Position().Seq, latest.Parts.Seq
	return latest.Taken.IsZero() || seq >= was+uint64(c.config.SnapshotChanges) ||
		seq > was && time.Since(latest.Taken) >= time.Duration(c.config.SnapshotInterval)
}

func (c *compactor) step(ctx context.Context) error {
	if !c.due(c.latest) {
		return nil
	}
	h, err := c.head(ctx)
	if err != nil {
		return err
	}
	state, err := h.state(ctx)
	if err != nil {
		return err
	}
	latest, revision, err := get[snapshot](ctx, state, snapshotKey)
	if err != nil {
		return err
	}
	if c.due(latest) {
		image, err := c.upload(ctx, state)
		if err != nil {
			return err
		}
		latest = snapshot{Parts: *image, Taken: time.Now(), Keep: latest.Parts.Seq}
		if err := swap(ctx, state, snapshotKey, revision, latest); err != nil {
			return err
		}
		c.log.Info().Uint64("seq", image.Seq).Msg("took a snapshot for the cluster")
	}
	if latest.Keep > h.first {
		if err := h.purge(ctx, h.log, jetstream.WithPurgeSequence(latest.Keep)); err != nil {
			return err
		}
	}
	if err := state.purgeParts(ctx, latest.Keep); err != nil {
		return err
	}
	c.latest = latest
	return nil
}

// upload goes through a file, so that the database never waits for the network.
func (c *compactor) upload(ctx context.Context, state *state) (*parts, error) {
	f, err := os.CreateTemp(c.dir, "snapshot-")
	if err != nil {
		return nil, err
	}
	defer f.Close()
	if err := os.Remove(f.Name()); err != nil { // so that a crash leaves nothing
		return nil, err
	}
	packer := s2.NewWriter(f, s2.WriterConcurrency(1))
	at, err := c.store.WriteImage(packer)
	if err = errors.Join(err, packer.Close()); err != nil {
		return nil, err
	}
	if _, err := f.Seek(0, io.SeekStart); err != nil {
		return nil, err
	}
	return state.upload(ctx, at.Seq, f)
}
