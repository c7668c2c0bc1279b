package main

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

	"github.com/groupsd/groupsd/internal/campus"
	"github.com/groupsd/groupsd/schema"
)

// prepareEvents embeds a NATS server, unless the user names one.
func prepareEvents(d *demo) (err error) {
	if _, named := os.LookupEnv("GROUPSD_EVENTS"); named || d.cmd.Flags().Changed("events") {
		return nil
	}
	if d.brokerURL, err = startDemoBroker(d); err != nil {
		return fmt.Errorf("starting NATS: %w", err)
	}
	return d.cmd.Flags().Set("events", d.brokerURL)
}

func startDemoBroker(d *demo) (url string, err error) {
	// Each start has its own stream, so a second demo on this folder cannot damage the first's.
	dir, err := os.MkdirTemp("", "groupsd-demo-nats-")
	if err != nil {
		return "", err
	}
	token := rand.Text()
	broker, err := natsd.NewServer(&natsd.Options{
		Host: "127.0.0.1", Port: natsd.RANDOM_PORT, Authorization: token,
		JetStream: true, StoreDir: filepath.Join(dir, "jetstream"), NoLog: true, NoSigs: true,
	})
	if err != nil {
		return "", errors.Join(err, os.RemoveAll(dir))
	}
	broker.Start()
	d.atExit = append(d.atExit, func() {
		broker.Shutdown()
		broker.WaitForShutdown()
		os.RemoveAll(dir)
	})
	if !broker.ReadyForConnections(time.Minute) {
		return "", errors.New("it did not begin to listen")
	}
	return "nats://" + token + "@" + net.JoinHostPort("127.0.0.1", strconv.Itoa(broker.Addr().(*net.TCPAddr).Port)), nil
}

func showEvents(d *demo) error {
	if d.brokerURL == "" {
		return nil
	}
	// The current quarter may be over, and so frozen.
	term := campus.NextTerm(d.journal.Day)
	mail := d.app("mail."+demoDomain, schema.CourseReaders)
	send := func(action string) string {
		format := fmt.Sprintf(`{"id":"demo","time":"%%s","action":%q,"year":%d,"quarter":%q,"curriculum":"CSE","course_number":142,"section":"A","netid":%q}`,
			action, term.Year, term.Quarter, campus.Employee)
		return shellWords("printf", format) + ` "$(date -u +%FT%TZ)" | ` + d.groupsd("events", "-", "--publish", d.brokerURL) + " && sleep 1 && " +
			d.ldapsearch(mail, d.personDN(campus.Employee), "(memberOf="+d.groupDN(term.ExampleCourse())+")", "uid")
	}
	d.heading("Live enrollment, through the demo's own NATS server")
	d.paste("An event adds rlbob to next quarter's CSE 142, and a second later LDAP finds them in it.", send("add"))
	d.paste("Another drops them, and the same search finds no one.", send("drop"))
	return nil
}
