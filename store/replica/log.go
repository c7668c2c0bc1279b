package replica

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/groupsd/groupsd/store"
)

// head is the log at one moment.
type head struct {
	*link
	charter
	log         jetstream.Stream
	asked       time.Time // every change acknowledged before then is at or before last
	first, last uint64    // of the changes that are kept
}

// envelope is a message of the log. Its JSON is in a header, and its data is the
// body unless that is in Parts.
type envelope struct {
	store.Record
	Parts *parts `json:"parts,omitempty"`
}

const envelopeHeader = "Groupsd-Change"

// seal returns the message for r. Data that would not fit is stored first, and
// is nothing to any node until the message is in the log.
func (h *head) seal(ctx context.Context, r store.Record) (*nats.Msg, error) {
	e, m := envelope{Record: r}, nats.NewMsg(h.logSubject())
	if len(r.Data) <= h.partSize() {
		m.Data = r.Data
	} else {
		state, err := h.awaitState(ctx)
		if err != nil {
			return nil, err
		}
		if e.Parts, err = state.upload(ctx, r.Seq, bytes.NewReader(r.Data)); err != nil {
			return nil, err
		}
	}
	text, err := json.Marshal(e)
	m.Header.Set(envelopeHeader, string(text))
	return m, err
}

func (h *head) envelope(ctx context.Context, seq uint64) (e envelope, err error) {
	m, err := ask(ctx, h.link, func(ctx context.Context) (*jetstream.RawStreamMsg, error) { return h.log.GetMsg(ctx, seq) })
	if err != nil {
		return e, fmt.Errorf("reading change %d: %w", seq, err)
	}
	if json.Unmarshal([]byte(m.Header.Get(envelopeHeader)), &e) != nil || e.Seq != seq {
		return e, fmt.Errorf("%w: groupsd did not write message %d of the stream %s", ErrRefused, seq, h.logStream())
	}
	e.Data = m.Data
	return e, nil
}

// record returns change seq with all of its data.
func (h *head) record(ctx context.Context, seq uint64) (store.Record, error) {
	e, err := h.envelope(ctx, seq)
	if err != nil || e.Parts == nil {
		return e.Record, err
	}
	state, err := h.state(ctx)
	if err == nil {
		e.Data, err = io.ReadAll(state.download(ctx, *e.Parts))
	}
	return e.Record, err
}

// append puts r in the log, directly after the change that it was planned on.
//
// Sending it again is safe at any time, without a deduplication window: only one
// message can ever have its number. For the same reason the message with that
// number tells what became of a try that was not answered.
func (h *head) append(ctx context.Context, r store.Record) error {
	m, err := h.seal(ctx, r)
	if err != nil {
		return unavailable(err)
	}
	var outcome error
	inDoubt := false
	// A caller that gives up now would leave the outcome unknown for no need.
	err = h.config.persist(context.WithoutCancel(ctx), func(ctx context.Context) error {
		err := h.publish(ctx, m, jetstream.WithExpectLastSequence(r.Seq-1))
		switch {
		case err == nil:
			return nil
		case !isConflict(err):
			inDoubt = inDoubt || !neverSent(err)
			return err
		case !inDoubt:
			outcome = store.ErrOvertaken
			return nil
		}
		winner, err := h.envelope(ctx, r.Seq)
		if err == nil && winner.Change != r.Change {
			outcome = store.ErrOvertaken
		}
		return err
	})
	switch {
	case err == nil:
		return outcome
	case inDoubt:
		return &store.ClusterError{Cause: err, MaybeMade: true,
			Message: "the change may or may not have been made: the cluster did not confirm it in time; look before you repeat it"}
	}
	return unavailable(err)
}

func neverSent(err error) bool {
	return errors.Is(err, errDisconnected) || errors.Is(err, nats.ErrReconnectBufExceeded) || errors.Is(err, jetstream.ErrNoStreamResponse)
}

func unavailable(cause error) error {
	return &store.ClusterError{Cause: cause,
		Message: "nothing was changed: this node cannot reach a quorum of its cluster; try again later, or on another node"}
}
