package demo

import (
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"time"

	natsd "github.com/nats-io/nats-server/v2/server"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/harmless"
	"github.com/groupsd/groupsd/internal/campus"
	"github.com/groupsd/groupsd/schema"
)

// StartBroker embeds a NATS server for the tour's enrollment events.
func (d *Demo) StartBroker() (url string, stop func(), err error) {
	// Each start has its own stream, so a second demo on this folder cannot damage the first's.
	dir, err := os.MkdirTemp("", "groupsd-demo-nats-")
	if err != nil {
		return "", nil, err
	}
	token := rand.Text()
	broker, err := natsd.NewServer(&natsd.Options{
		Host: "127.0.0.1", Port: natsd.RANDOM_PORT, Authorization: token,
		JetStream: true, StoreDir: filepath.Join(dir, "jetstream"), NoLog: true, NoSigs: true,
	})
	if err != nil {
		return "", nil, errors.Join(err, os.RemoveAll(dir))
	}
	broker.Start()
	stop = func() {
		broker.Shutdown()
		broker.WaitForShutdown()
		os.RemoveAll(dir)
	}
	if !broker.ReadyForConnections(time.Minute) {
		stop()
		return "", nil, errors.New("it did not begin to listen")
	}
	d.brokerURL = "nats://" + token + "@" + net.JoinHostPort("127.0.0.1", strconv.Itoa(broker.Addr().(*net.TCPAddr).Port))
	return d.brokerURL, stop, nil
}

func showEvents(d *Demo) {
	if d.brokerURL == "" {
		return
	}
	// The current quarter may be over, and so frozen.
	term := campus.NextTerm(d.journal.Day)
	mail := d.app("mail."+domain, schema.CourseReaders)
	send := func(action string) string {
		format := fmt.Sprintf(`{"id":"demo","time":"%%s","action":%q,"year":%d,"quarter":%q,"curriculum":"CSE","course_number":142,"section":"A","netid":%q}`,
			action, term.Year, term.Quarter, campus.Employee)
		return harmless.Shell("printf", format) + ` "$(date -u +%FT%TZ)" | ` + d.groupsd("events", "-", "--publish", d.brokerURL) + " && sleep 1 && " +
			d.ldapsearch(mail, d.personDN(campus.Employee), "(memberOf="+d.groupDN(term.ExampleCourse())+")", "uid")
	}
	d.heading("Live enrollment, through the demo's own NATS server")
	d.paste("An event adds rlbob to next quarter's CSE 142, and a second later LDAP finds them in it.", send("add"))
	d.paste("Another drops them, and the same search finds no one.", send("drop"))
}
