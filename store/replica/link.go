package replica

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/groupsd/groupsd/internal/broker"
	"github.com/groupsd/groupsd/store"
)

// link is a connection to NATS, which reconnects by itself.
type link struct {
	config Config
	conn   *nats.Conn
	js     jetstream.JetStream
}

func dial(config Config, dir string) (*link, error) {
	conn, err := config.Connect(dir,
		nats.MaxReconnects(-1), nats.ReconnectWait(250*time.Millisecond), nats.ReconnectJitter(100*time.Millisecond, 100*time.Millisecond),
		// What cannot be sent now must fail now, so that a writer knows that it was not.
		nats.ReconnectBufSize(-1),
		nats.PingInterval(time.Duration(config.Timeout)), nats.MaxPingsOutstanding(2),
		nats.FlusherTimeout(2*time.Duration(config.Timeout)),
		// The default prints to standard error. Each such fault also fails a request.
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}))
	if err != nil {
		return nil, fmt.Errorf("connecting to %s: %w", config.Servers(), err)
	}
	js, err := jetstream.New(conn)
	if err != nil {
		conn.Close()
		return nil, err
	}
	return &link{config, conn, js}, nil
}

func (l *link) logStream() string      { return l.config.Name + "_log" }
func (l *link) stateStream() string    { return l.config.Name + "_state" }
func (l *link) logSubject() string     { return l.config.Name + ".log" }
func (l *link) newsSubject() string    { return l.config.Name + ".news" }
func (l *link) contestSubject() string { return l.config.Name + ".contest" }

var (
	errDisconnected = errors.New("no NATS server can be reached")
	errNoQuorum     = errors.New("the log has no leader with a quorum of NATS servers")
)

// ask makes one request, within the configured time.
func ask[T any](ctx context.Context, l *link, request func(context.Context) (T, error)) (T, error) {
	if !l.conn.IsConnected() {
		return *new(T), errDisconnected
	}
	bounded, cancel := context.WithTimeout(ctx, time.Duration(l.config.Timeout))
	defer cancel()
	reply, err := request(bounded)
	if errors.Is(err, context.DeadlineExceeded) {
		err = errors.New("NATS gave no answer in time")
	}
	return reply, err
}

func (l *link) stream(ctx context.Context, name string) (jetstream.Stream, error) {
	return ask(ctx, l, func(ctx context.Context) (jetstream.Stream, error) { return l.js.Stream(ctx, name) })
}

func (l *link) publish(ctx context.Context, m *nats.Msg, opts ...jetstream.PublishOpt) error {
	_, err := ask(ctx, l, func(ctx context.Context) (*jetstream.PubAck, error) {
		return l.js.PublishMsg(ctx, m, append(opts, jetstream.WithRetryAttempts(0))...)
	})
	return err
}

func isConflict(err error) bool {
	refusal, ok := errors.AsType[*jetstream.APIError](err)
	return ok && (refusal.ErrorCode == jetstream.JSErrCodeStreamWrongLastSequence ||
		refusal.ErrorCode == jetstream.JSErrCodeStreamWrongLastSequenceConstant)
}

// retryPause separates the tries of a request.
const retryPause = 50 * time.Millisecond

// persist repeats try until it succeeds, or write_timeout has passed.
func (c Config) persist(ctx context.Context, try func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, time.Duration(c.WriteTimeout))
	defer cancel()
	for {
		if err := try(ctx); err == nil || !pause(ctx, retryPause) {
			return err
		}
	}
}

// pause waits, and reports whether ctx is still live.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
	return ctx.Err() == nil
}

// charter says which cluster a log is, and where it began. It is the stream's metadata.
type charter struct {
	Cluster uuid.UUID      `json:"cluster"`
	Site    string         `json:"site"`
	Seed    store.Position `json:"seed"`
}

const charterKey = "groupsd"

// found creates the streams. Of several nodes that do so at once, one succeeds.
func (l *link) found(ctx context.Context, c charter) error {
	replicas := cmp.Or(l.config.Replicas, broker.Replicas(l.conn))
	text, err := json.Marshal(c)
	if err != nil {
		return err
	}
	for _, config := range []jetstream.StreamConfig{
		{Name: l.stateStream(), Subjects: []string{l.config.Name + ".state.>"}, MaxMsgsPerSubject: 1},
		{
			Name: l.logStream(), Subjects: []string{l.logSubject()}, FirstSeq: c.Seed.Seq + 1, DenyDelete: true,
			Metadata:  map[string]string{charterKey: string(text)},
			RePublish: &jetstream.RePublish{Source: l.logSubject(), Destination: l.newsSubject(), HeadersOnly: true},
		},
	} {
		config.Storage, config.Replicas = jetstream.FileStorage, replicas
		_, err := ask(ctx, l, func(ctx context.Context) (jetstream.Stream, error) { return l.js.CreateStream(ctx, config) })
		if err != nil && !errors.Is(err, jetstream.ErrStreamNameAlreadyInUse) {
			return fmt.Errorf("creating the stream %s: %w", config.Name, err)
		}
	}
	return nil
}

// leaderContact is how lately a leader must have heard from a quorum for its word
// to count. Servers beat each second, and wait at least four before an election.
const leaderContact = 3 * time.Second

// head returns the log as its leader has it now.
func (l *link) head(ctx context.Context) (*head, error) {
	h := &head{link: l, asked: time.Now()}
	var err error
	if h.log, err = l.stream(ctx, l.logStream()); err != nil {
		return nil, err
	}
	info := h.log.CachedInfo()
	if info.Config.Replicas > 1 && !fromLeader(info.Cluster, info.Config.Replicas) {
		return nil, errNoQuorum
	}
	if json.Unmarshal([]byte(info.Config.Metadata[charterKey]), &h.charter) != nil {
		return nil, fmt.Errorf("%w: groupsd did not make the stream %s; set another name in [cluster]", ErrRefused, l.logStream())
	}
	h.first, h.last = max(info.State.FirstSeq, h.Seed.Seq+1), max(info.State.LastSeq, h.Seed.Seq)
	return h, nil
}

// fromLeader reports whether c comes from a leader that cannot have been
// replaced. The server that answers lists every peer but itself.
func fromLeader(c *jetstream.ClusterInfo, replicas int) bool {
	if c == nil || c.Leader == "" {
		return false
	}
	heard := 1
	for _, peer := range c.Replicas {
		if peer.Name == c.Leader {
			return false
		}
		if !peer.Offline && peer.Active > 0 && peer.Active < leaderContact {
			heard++
		}
	}
	return heard > replicas/2
}
