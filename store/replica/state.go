package replica

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// state is one cluster's share of the stream that keeps each subject's last message.
type state struct {
	*link
	stream jetstream.Stream
	prefix string
}

func (h *head) state(ctx context.Context) (*state, error) {
	stream, err := h.stream(ctx, h.stateStream())
	if err != nil {
		return nil, fmt.Errorf("the stream %s: %w", h.stateStream(), err)
	}
	return &state{h.link, stream, fmt.Sprintf("%s.state.%s.", h.config.Name, h.Cluster)}, nil
}

func (h *head) awaitState(ctx context.Context) (s *state, err error) {
	err = h.config.persist(ctx, func(ctx context.Context) (err error) {
		s, err = h.state(ctx)
		return err
	})
	return s, err
}

func (s *state) message(ctx context.Context, key string) (*jetstream.RawStreamMsg, error) {
	return ask(ctx, s.link, func(ctx context.Context) (*jetstream.RawStreamMsg, error) {
		return s.stream.GetLastMsgForSubject(ctx, s.prefix+key)
	})
}

// get returns a key's value and its revision, which is 0 if it has none.
func get[T any](ctx context.Context, s *state, key string) (value T, revision uint64, err error) {
	m, err := s.message(ctx, key)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return value, 0, nil
	}
	if err != nil {
		return value, 0, err
	}
	err = json.Unmarshal(m.Data, &value)
	return value, m.Sequence, err
}

// swap sets a key's value, if it still has the revision.
func swap[T any](ctx context.Context, s *state, key string, revision uint64, value T) error {
	data, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return s.publish(ctx, &nats.Msg{Subject: s.prefix + key, Data: data}, jetstream.WithExpectLastSequencePerSubject(revision))
}
