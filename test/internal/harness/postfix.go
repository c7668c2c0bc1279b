package harness

import (
	"cmp"
	"errors"
	"fmt"
	"net/smtp"
	"net/textproto"
	"os"
	"os/user"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/internal/need"
)

// Postfix is Debian's Postfix with a private configuration and queue. It
// delivers to mailboxes in [Domain], and has no transport to anywhere else.
type Postfix struct {
	*Process
	dir, addr string
}

const postfixMain = `compatibility_level = 3.6
queue_directory = DIR/queue
data_directory = DIR/data
maillog_file_prefixes = DIR
maillog_file = DIR/log
myhostname = mail.` + Domain + `
mydestination =
inet_interfaces = 127.0.0.1
inet_protocols = ipv4
smtpd_peername_lookup = no
alias_maps =
recipient_delimiter = +
default_transport = error
virtual_mailbox_domains = ` + Domain + `
virtual_mailbox_base = DIR/mail
virtual_mailbox_maps = texthash:DIR/mailboxes
virtual_uid_maps = static:65534
virtual_gid_maps = static:65534
`

const postfixMaster = ` inet n - n - - smtpd
cleanup unix n - n - 0 cleanup
qmgr unix n - n 300 1 qmgr
rewrite unix - - n - - trivial-rewrite
bounce unix - - n - 0 bounce
defer unix - - n - 0 bounce
trace unix - - n - 0 bounce
error unix - - n - - error
retry unix - - n - - error
virtual unix - n n - - virtual
anvil unix - - n - 1 anvil
proxymap unix - - n - - proxymap
postlog unix-dgram n - n - 1 postlogd
`

// StartPostfix runs Postfix with files, by name, in its configuration folder,
// for which /etc/postfix stands in them. main.cf and master.cf are added to the
// least that it needs.
func StartPostfix(t testing.TB, files map[string]string, mailboxes ...string) *Postfix {
	t.Helper()
	postconf := need.Program(t, "postconf", "postfix")
	owner, err := user.Lookup("postfix")
	if err != nil || os.Geteuid() != 0 {
		need.Skip(t, "Postfix must be started by root, and needs its user")
	}
	p := &Postfix{dir: PublicDir(t), addr: FreeAddr(t)}
	var table strings.Builder
	for _, name := range mailboxes {
		fmt.Fprintf(&table, "%s@%s %[1]s/\n", name, Domain)
	}
	all := map[string]string{"main.cf": strings.ReplaceAll(postfixMain, "DIR", p.dir), "master.cf": p.addr + postfixMaster, "mailboxes": table.String()}
	for name, text := range files {
		all[name] += strings.ReplaceAll(text, "/etc/postfix", p.dir)
	}
	// Postfix waits for a file that has just been written to settle.
	old := time.Now().Add(-time.Hour)
	for name, text := range all {
		path := WriteFile(t, filepath.Join(p.dir, name), text)
		err = errors.Join(err, os.Chmod(path, 0o755), os.Chtimes(path, old, old))
	}
	folders := func(uid int, names string) {
		for name := range strings.FieldsSeq(names) {
			path := filepath.Join(p.dir, name)
			err = errors.Join(err, os.Mkdir(path, 0o755), os.Chmod(path, 0o755), os.Chown(path, uid, -1))
		}
	}
	uid, _ := strconv.Atoi(owner.Uid)
	folders(0, "queue queue/pid")
	folders(65534, "mail")
	folders(uid, "data queue/incoming queue/active queue/deferred queue/bounce queue/defer queue/trace queue/hold queue/corrupt queue/private queue/public")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if log, _ := os.ReadFile(filepath.Join(p.dir, "log")); t.Failed() {
			t.Logf("Postfix's log:\n%s", log)
		}
	})
	daemons := strings.TrimSpace(Run(t, Command(postconf, "-c", p.dir, "-h", "daemon_directory")).Want(0).Stdout)
	p.Process = Start(t, Command(filepath.Join(daemons, "master"), "-d", "-c", p.dir))
	p.AwaitPort(p.addr)
	return p
}

// Addr returns where it takes mail.
func (p *Postfix) Addr() string { return p.addr }

// Send offers a message over SMTP, and returns the reply code: 250 if it was taken.
func (p *Postfix) Send(from, to, subject string) int {
	p.t.Helper()
	return p.replyCode(smtp.SendMail(p.addr, nil, from, []string{to}, []byte("Subject: "+subject+"\r\n\r\nHello.\r\n")))
}

// SendTraced is like Send, and asks for a report of every delivery (RFC 3461).
func (p *Postfix) SendTraced(from, to, subject string) int {
	p.t.Helper()
	conn, err := textproto.Dial("tcp", p.addr)
	if err != nil {
		p.t.Fatal(err)
	}
	defer conn.Close()
	_, _, err = conn.ReadResponse(0)
	for _, line := range []string{
		"EHLO localhost", "MAIL FROM:<" + from + ">", "RCPT TO:<" + to + "> NOTIFY=SUCCESS,FAILURE,DELAY", "DATA", "Subject: " + subject + "\r\n\r\nHello.\r\n.",
	} {
		if err == nil {
			err = conn.PrintfLine("%s", line)
		}
		if err == nil {
			_, _, err = conn.ReadResponse(cmp.Or(map[string]int{"DATA": 354}[line], 250))
		}
	}
	return p.replyCode(err)
}

func (p *Postfix) replyCode(err error) int {
	p.t.Helper()
	if reply, ok := errors.AsType[*textproto.Error](err); ok {
		return reply.Code
	}
	if err != nil {
		p.t.Fatal(err)
	}
	return 250
}

// messages waits until every message that was taken has left the queue, and
// returns the paths of those in the mailboxes that match a pattern.
func (p *Postfix) messages(mailbox string) []string {
	p.t.Helper()
	glob := func(pattern string) []string {
		paths, _ := filepath.Glob(filepath.Join(p.dir, pattern))
		return paths
	}
	// One message can give rise to another between two looks, so there is a second round.
	empty := func() bool { return len(glob("queue/incoming/*"))+len(glob("queue/active/*")) == 0 }
	p.Await("an empty queue", func() bool { return !slices.Contains([]bool{empty(), empty()}, false) })
	return glob("mail/" + mailbox + "/new/*")
}

// Delivered returns, sorted, the mailbox of each copy of the message with a subject, and of each report that quotes it.
func (p *Postfix) Delivered(subject string) (mailboxes []string) {
	p.t.Helper()
	for _, path := range p.messages("*") {
		if strings.Contains(ReadFile(p.t, path), "\nSubject: "+subject+"\n") {
			mailboxes = append(mailboxes, filepath.Base(filepath.Dir(filepath.Dir(path))))
		}
	}
	slices.Sort(mailboxes)
	return mailboxes
}

// Mailbox returns the text of all that a mailbox has been sent.
func (p *Postfix) Mailbox(name string) (text string) {
	p.t.Helper()
	for _, path := range p.messages(name) {
		text += ReadFile(p.t, path)
	}
	return text
}
