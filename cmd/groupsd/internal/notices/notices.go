// Package notices mails each person a digest of what needs their attention.
package notices

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	netmail "net/mail"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
	"time"

	mail "github.com/wneessen/go-mail"

	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web"
)

// Config is the [notices] section. Without SMTP nothing is sent.
type Config struct {
	// SMTP is a relay's HOST:PORT. Unless it is on loopback, it must offer STARTTLS with a certificate that verifies.
	SMTP string `toml:"smtp"`
	// From is the sender's address. Empty: groups@DOMAIN.
	From string `toml:"from"`
	// URL is where people reach the pages.
	URL string `toml:"url"`
}

// Validate names a setting that cannot be used.
func (c Config) Validate() error {
	if c.SMTP == "" {
		return nil
	}
	if _, _, err := c.relay(); err != nil {
		return err
	}
	if _, err := netmail.ParseAddress(c.From); c.From != "" && err != nil {
		return fmt.Errorf("from: %.200q is not a mail address", c.From)
	}
	if u, err := url.Parse(c.URL); err != nil || u.Scheme != "https" || u.Host == "" {
		return errors.New(`url must be where people reach the pages, such as "https://groups.example.edu"`)
	}
	return nil
}

func (c Config) relay() (host string, port int, err error) {
	host, digits, errSplit := net.SplitHostPort(c.SMTP)
	number, errPort := strconv.ParseUint(digits, 10, 16)
	if errSplit != nil || errPort != nil || host == "" || number == 0 {
		return "", 0, fmt.Errorf(`smtp: %.200q is not such as "smtp.example.edu:25"`, c.SMTP)
	}
	return host, int(number), nil
}

// Send mails the digests that are due, and returns how many the relay took.
func Send(ctx context.Context, dir *directory.Directory, c Config, zone *time.Location) (int, error) {
	host, port, err := c.relay()
	if err != nil {
		return 0, err
	}
	security := mail.TLSMandatory
	if address, _ := netip.ParseAddr(host); host == "localhost" || address.IsLoopback() {
		security = mail.NoTLS
	}
	client, err := mail.NewClient(host, mail.WithTLSPolicy(security), mail.WithPort(port))
	if err != nil {
		return 0, err
	}
	defer client.Close()
	c.From = cmp.Or(c.From, "groups@"+dir.Site().Domain())
	deliver := func(d directory.Digest) error {
		m, err := c.message(d, zone)
		if err != nil {
			return err
		}
		return client.Send(m)
	}
	return dir.SendDigests(ctx, func() (func(directory.Digest) error, error) { return deliver, client.DialWithContext(ctx) })
}

// mostItems bounds one message.
const mostItems = 30

func (c Config) message(d directory.Digest, zone *time.Location) (*mail.Msg, error) {
	m, base := mail.NewMsg(mail.WithNoDefaultUserAgent()), strings.TrimSuffix(c.URL, "/")
	to, err := netmail.ParseAddress(d.Address)
	if err != nil {
		return nil, errors.New("someone's address in the people feed is not one")
	}
	m.ToMailAddress(&netmail.Address{Name: d.Name, Address: to.Address})
	m.Subject("Groups that need your attention")
	m.SetGenHeader("Auto-Submitted", "auto-generated")
	var text strings.Builder
	for _, item := range d.Items[:min(len(d.Items), mostItems)] {
		fmt.Fprintf(&text, "%s\n%s%s\n\n", Describe(item, zone), base, web.AttentionPath(item))
	}
	if more := len(d.Items) - mostItems; more > 0 {
		fmt.Fprintf(&text, "There are %d more.\n\n", more)
	}
	fmt.Fprintf(&text, "You get this because you look after groups. The whole list is at\n%s/\n", base)
	m.SetBodyString(mail.TypeTextPlain, text.String())
	return m, m.From(c.From)
}

// Describe returns an item as one line.
func Describe(item directory.AttentionItem, zone *time.Location) string {
	text := item.Text
	if item.Group != "" {
		text = string(item.Group) + ": " + text
	}
	if !item.At.IsZero() {
		text += " on " + item.At.In(zone).Format("2 Jan 2006, 15:04")
	}
	return text
}
