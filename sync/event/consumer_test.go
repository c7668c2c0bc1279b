package event

import (
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	natsd "github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/jobtest"
	"github.com/groupsd/groupsd/sync/job"
)

func eventually(t testing.TB, what string, ready func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !ready(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

// testBroker is a real NATS server that asks for a password, and keeps its port when restarted.
type testBroker struct {
	*campus
	options natsd.Options
	server  *natsd.Server
}

func newBroker(c *campus) *testBroker {
	b := &testBroker{campus: c, options: natsd.Options{
		Host: "127.0.0.1", Port: natsd.RANDOM_PORT, JetStream: true, StoreDir: c.t.TempDir(),
		Username: "groupsd", Password: "s3cret", NoLog: true, NoSigs: true,
	}}
	b.start()
	c.t.Cleanup(b.stop)
	c.Check(os.WriteFile(filepath.Join(c.Dir, "password"), []byte("s3cret\n"), 0o600))
	config := &c.in.Config
	config.URL, config.User, config.PasswordFile = b.server.ClientURL(), "groupsd", "password"
	return b
}

func (b *testBroker) start() {
	var err error
	b.server, err = natsd.NewServer(b.options.Clone())
	b.Check(err)
	if b.server.Start(); !b.server.ReadyForConnections(time.Minute) {
		b.t.Fatal("NATS did not start")
	}
	b.options.Port = b.server.Addr().(*net.TCPAddr).Port
}

func (b *testBroker) stop() {
	b.server.Shutdown()
	b.server.WaitForShutdown()
}

func (b *testBroker) publish(lines ...string) {
	b.t.Helper()
	_, err := Publish(b.t.Context(), b.in.Config, b.Dir, strings.NewReader(strings.Join(lines, "\n")))
	b.Check(err)
}

func (b *testBroker) jetStream() jetstream.JetStream {
	conn, err := b.in.Config.Connect(b.Dir)
	b.Check(err)
	b.t.Cleanup(conn.Close)
	js, err := jetstream.New(conn)
	b.Check(err)
	return js
}

func (b *testBroker) consume() (consumer *Consumer, stop func()) {
	consumer = &Consumer{Intake: b.in, Dir: b.Dir}
	ctx, cancel := context.WithCancel(b.t.Context())
	done := make(chan struct{})
	go func() { _ = consumer.Run(ctx); close(done) }()
	stop = func() { cancel(); <-done }
	b.t.Cleanup(stop)
	return consumer, stop
}

func (b *testBroker) await(members string) {
	b.t.Helper()
	eventually(b.t, members, func() bool { return b.Members(cse142) == members })
}

func TestOutagesLoseNothing(t *testing.T) {
	b := newBroker(newCampus(t))
	b.stop()
	consumer, stop := b.consume()
	b.start()
	eventually(t, "the connection", func() bool { return consumer.Health().Connected })
	b.publish("junk", add(1, "a"))
	b.await("a " + fed)
	b.wantBacklog(Backlog{SetAside: 1})

	b.stop()
	eventually(t, "the outage to show", func() bool { return !consumer.Health().Connected })
	b.start()
	b.publish(add(1, "b"))
	b.await("a b " + fed)

	stop()
	b.publish(drop(2, "a"))
	b.consume()
	b.await("b " + fed)
}

func TestOnlyWhatIsDurableIsAcknowledged(t *testing.T) {
	b := newBroker(newCampus(t))
	consumer, stop := b.consume()
	eventually(t, "the connection", func() bool { return consumer.Health().Connected })
	durable, err := b.jetStream().Consumer(t.Context(), "SDB_ENROLLMENTS", "groupsd")
	b.Check(err)
	acknowledged := func() uint64 {
		info, err := durable.Info(t.Context())
		b.Check(err)
		return info.AckFloor.Stream
	}
	_, err = b.Store.Update(t.Context(), func(*store.Snapshot) (*store.ChangeSet, error) {
		b.publish(add(1, "a"))
		eventually(t, "the event to wait for the store", func() bool { return consumer.Health().Lag > 0 })
		stop()
		return nil, nil
	})
	b.Check(err)
	if acknowledged() != 0 {
		t.Error("an event was acknowledged but not stored")
	}
	b.consume()
	eventually(t, "the acknowledgement", func() bool { return acknowledged() == 1 })
	b.Want(cse142, "a "+fed)
}

// BenchmarkRush offers 5,000 events a second for ten seconds, over 10,000 sections.
// They are kept up with if the lag stays small.
func BenchmarkRush(t *testing.B) {
	const rate, total, sections, students = 5000, 50000, 10000, 20011
	for t.Loop() {
		b := newBroker(newCampus(t))
		b.Append("sections", jobtest.Rows("2016,win,CSE,142,S%d,RUSH", 0, sections))
		b.Append("enrollments", jobtest.Rows("2016,win,CSE,142,A,s%d,student", 0, students))
		b.sync(0, job.Applied)
		var applied, sets, worst atomic.Int64
		var start atomic.Pointer[time.Time]
		due := func(n int64) time.Time { return start.Load().Add(time.Duration(n) * time.Second / rate) }
		b.in.Observe = func(r Result) {
			worst.Store(max(worst.Load(), int64(time.Since(due(applied.Load())))))
			sets.Add(1)
			applied.Add(int64(r.Applied))
		}
		consumer, _ := b.consume()
		eventually(t, "the connection", func() bool { return consumer.Health().Connected })
		conn := b.jetStream().Conn()
		start.Store(new(time.Now()))
		for n := range int64(total) {
			time.Sleep(time.Until(due(n)))
			b.Check(conn.Publish("sdb.enrollments", []byte(line(1, "add", fmt.Sprint("S", n*7919%sections), fmt.Sprint("s", n%students)))))
		}
		eventually(t, "every event", func() bool { return applied.Load() == total })
		t.ReportMetric(total/time.Since(*start.Load()).Seconds()/rate, "applied/offered")
		t.ReportMetric(time.Duration(worst.Load()).Seconds(), "worst-lag-s")
		t.ReportMetric(float64(sets.Load()), "change-sets")
	}
}
