package event

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"

	"github.com/groupsd/groupsd/internal/broker"
)

const (
	// batchPause is the least time between change sets, unless a batch fills.
	batchPause = 100 * time.Millisecond
	// retryPause is the time between attempts to reach the broker.
	retryPause = 500 * time.Millisecond
	// ackWait is how soon the broker resends what a dead process had taken.
	ackWait = 10 * time.Second
	// heartbeat is how often an idle broker must show that it is there.
	heartbeat = 5 * time.Second
	// streamAge is how long a stream that we make keeps events.
	streamAge = 30 * 24 * time.Hour
)

// Consumer feeds an intake from the JetStream subject that its Config names.
type Consumer struct {
	Intake *Intake
	// Dir is the data folder, which the Config's files are relative to.
	Dir string
	Log zerolog.Logger

	connected atomic.Bool
	pending   atomic.Uint64
	// oldest is when the broker stored the oldest event in hand, in Unix nanoseconds, or 0.
	oldest atomic.Int64
}

// Health is how a consumer is keeping up.
type Health struct {
	Connected bool
	// Pending is how many events the broker had yet to send, when it last said.
	Pending uint64
	// Lag is how long ago the broker stored the oldest event that is being
	// applied. It is zero when there is none.
	Lag time.Duration
}

// Health may be called at any time.
func (c *Consumer) Health() Health {
	h := Health{Connected: c.connected.Load(), Pending: c.pending.Load()}
	if oldest := c.oldest.Load(); oldest != 0 {
		h.Lag = max(0, time.Since(time.Unix(0, oldest)))
	}
	return h
}

// Run consumes until ctx ends, and may then be called again. It logs and outlasts
// every failure of the broker or the store, so it returns only ctx's error.
func (c *Consumer) Run(ctx context.Context) error {
	defer c.oldest.Store(0)
	log := c.Log.With().Str("broker", c.Intake.Config.Servers()).Logger()
	for reported := ""; ; {
		err := c.session(ctx, log)
		if c.connected.Swap(false) {
			reported = ""
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err.Error() != reported {
			reported = err.Error()
			log.Warn().Err(err).Msg("not receiving enrollment events; trying again until it works")
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(retryPause):
		}
	}
}

// session lasts as long as one connection. Starting afresh after any fault also
// covers a broker that came back without its stream or our consumer.
func (c *Consumer) session(ctx context.Context, log zerolog.Logger) error {
	config := c.Intake.Config
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	conn, err := config.Connect(c.Dir, nats.NoReconnect(),
		nats.ClosedHandler(func(conn *nats.Conn) {
			fail(fmt.Errorf("lost the connection: %w", cmp.Or(conn.LastError(), nats.ErrConnectionClosed)))
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { fail(err) }))
	if err != nil {
		return err
	}
	defer conn.Close() // it flushes the last acknowledgements
	durable, err := c.durable(ctx, conn)
	if err != nil {
		return cmp.Or(context.Cause(ctx), err)
	}
	arrivals := make(chan jetstream.Msg, config.MaxBatch)
	pull, err := durable.Consume(func(m jetstream.Msg) {
		select {
		case arrivals <- m:
		case <-ctx.Done():
			_ = m.Nak() // or else it comes again after ackWait
		}
	}, jetstream.PullMaxMessages(config.MaxBatch), jetstream.PullHeartbeat(heartbeat),
		jetstream.ConsumeErrHandler(func(_ jetstream.ConsumeContext, err error) { fail(err) }))
	if err != nil {
		return err
	}
	c.connected.Store(true)
	log.Info().Str("subject", config.Subject).Msg("receiving enrollment events")

	var batch []jetstream.Msg
	for last := (time.Time{}); err == nil; {
		if batch, err = gather(ctx, arrivals, last.Add(batchPause)); err == nil {
			last, err = time.Now(), c.apply(ctx, batch, log)
		}
	}
	pull.Stop()
	fail(err)
	for len(arrivals) > 0 {
		batch = append(batch, <-arrivals)
	}
	for _, m := range batch {
		_ = m.Nak() // as above
	}
	return context.Cause(ctx)
}

// durable finds our consumer, and makes it and its stream if they are missing.
func (c *Consumer) durable(ctx context.Context, conn *nats.Conn) (jetstream.Consumer, error) {
	config := c.Intake.Config
	ctx, cancel := context.WithTimeout(ctx, time.Duration(config.Timeout))
	defer cancel()
	js, err := jetstream.New(conn)
	if err != nil {
		return nil, err
	}
	stream, err := js.StreamNameBySubject(ctx, config.Subject)
	if errors.Is(err, jetstream.ErrStreamNotFound) && config.Stream != "" {
		stream = config.Stream
		_, err = js.CreateStream(ctx, jetstream.StreamConfig{
			Name: stream, Subjects: []string{config.Subject}, Storage: jetstream.FileStorage, MaxAge: streamAge,
			Replicas: broker.Replicas(conn),
		})
	}
	if err != nil {
		return nil, fmt.Errorf("finding a JetStream stream for %s: %w", config.Subject, err)
	}
	durable, err := js.Consumer(ctx, stream, config.Consumer)
	if errors.Is(err, jetstream.ErrConsumerNotFound) {
		durable, err = js.CreateConsumer(ctx, stream, jetstream.ConsumerConfig{
			Durable: config.Consumer, FilterSubject: config.Subject,
			AckPolicy: jetstream.AckExplicitPolicy, AckWait: ackWait, MaxAckPending: 4 * config.MaxBatch,
		})
	}
	if err == nil && durable.CachedInfo().Config.AckPolicy != jetstream.AckExplicitPolicy {
		err = errors.New("it could lose events, since its acknowledgement policy is not explicit")
	}
	if err != nil {
		return nil, fmt.Errorf("the consumer %s of the stream %s: %w", config.Consumer, stream, err)
	}
	return durable, nil
}

// gather waits for a message, and takes more until the batch is full, or until
// due has passed and no more are at hand. The batch is valid with an error too.
func gather(ctx context.Context, arrivals chan jetstream.Msg, due time.Time) (batch []jetstream.Msg, err error) {
	var paused <-chan time.Time
	for len(batch) < cap(arrivals) {
		select {
		case m := <-arrivals:
			if batch = append(batch, m); paused == nil {
				paused = time.After(time.Until(due))
			}
		case <-paused:
			for len(batch) < cap(arrivals) && len(arrivals) > 0 {
				batch = append(batch, <-arrivals)
			}
			return batch, nil
		case <-ctx.Done():
			return batch, context.Cause(ctx)
		}
	}
	return batch, nil
}

// apply acknowledges a batch once it is durable.
func (c *Consumer) apply(ctx context.Context, batch []jetstream.Msg, log zerolog.Logger) error {
	messages := make([]message, len(batch))
	for i, m := range batch {
		meta, err := m.Metadata()
		if err != nil {
			return err
		}
		if i == 0 {
			c.oldest.Store(meta.Timestamp.UnixNano())
		}
		c.pending.Store(meta.NumPending)
		messages[i] = message{fmt.Sprintf("%s: message %d", meta.Stream, meta.Sequence.Stream), m.Data()}
	}
	result, err := c.Intake.apply(ctx, messages)
	if err != nil {
		return fmt.Errorf("storing events: %w", err)
	}
	c.oldest.Store(0)
	if result.SetAside > 0 {
		// The cause may name a student, so it stays out of the log.
		log.Warn().Int("count", result.SetAside).Str("first", result.Problems[0].Origin).
			Msg("set aside malformed enrollment events; see 'groupsd events --set-aside'")
	}
	for _, m := range batch {
		if err := m.Ack(); err != nil {
			return err
		}
	}
	return nil
}
