package replica

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/groupsd/groupsd/store"
)

// joinWait is how long [Join] waits for a new cluster's first snapshot.
const joinWait = 2 * time.Minute

// Join makes the database at path from the cluster's latest snapshot. [CatchUp]
// or [Start] then applies the rest of the log.
func Join(ctx context.Context, path string, opts Options) error {
	l, err := dial(opts.Config, opts.Dir)
	if err != nil {
		return err
	}
	defer l.conn.Close()
	var h *head
	err = l.config.persist(ctx, func(ctx context.Context) (err error) {
		h, err = l.head(ctx)
		return err
	})
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return fmt.Errorf("%s holds no cluster named %s; seed one with 'groupsd serve --cluster' on an existing site", l.config.Servers(), l.config.Name)
	}
	if err != nil {
		return err
	}
	for began := time.Now(); ; {
		image, err := h.image(ctx)
		if err == nil {
			return store.CreateFromImage(path, h.Cluster, image)
		}
		if time.Since(began) > joinWait || !pause(ctx, 4*retryPause) {
			return err
		}
	}
}

// CatchUp applies the log as it is now to a store that [Join] made.
func CatchUp(ctx context.Context, s *store.Store, opts Options) error {
	n := newNode(s, opts)
	defer n.disconnect()
	for progressed := time.Now(); ; {
		had := n.applied()
		err := n.round(ctx, true)
		if n.applied() > had {
			progressed = time.Now()
		}
		if err == nil || errors.Is(err, ErrRefused) || time.Since(progressed) > time.Duration(n.config.WriteTimeout) || !pause(ctx, retryPause) {
			return err
		}
	}
}
