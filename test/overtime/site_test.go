package overtime

import (
	"crypto/tls"
	"encoding/gob"
	"net"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/test/internal/harness"
)

// The applications.
const (
	wiki    = "app:wiki"   // has no powers
	gate    = "app:gate"   // an authorizer
	mailer  = "app:mailer" // a mail system
	pusher  = "app:ad"     // whose view is pushed
	auditor = "app:audit"  // sees everything
)

// operator is the caller of a command without --as.
const operator = ""

func isApp(caller string) bool { return strings.HasPrefix(caller, "app:") }

// site is a served data folder, with a way in at each door for each caller.
type site struct {
	*harness.Site
	*campus
	t       *testing.T
	secrets map[string]string
	conns   map[string]*ldap.Conn
	api     *http.Client
	// browsers and tokens are those of the people who have signed in.
	browsers map[string]*http.Client
	tokens   map[string]string
	etags    map[string]string // the last one, by request
	// positions holds the change feed's, by step.
	positions map[int]string
}

func newSite(t *testing.T, c *campus, people ...string) *site {
	s := &site{
		Site: harness.NewSite(t), campus: c, t: t, secrets: map[string]string{}, conns: map[string]*ldap.Conn{},
		browsers: map[string]*http.Client{}, tokens: map[string]string{}, etags: map[string]string{}, positions: map[int]string{},
	}
	s.Configure("time_zone", "UTC")
	s.Configure("log.level", "error")
	// Many small servers run at once, and would spend most of their time on scheduling and collecting.
	s.Env = []string{"GOMAXPROCS=1", "GOGC=400"}
	s.Serve("--schedule", "off")
	s.sync()
	s.api = client(t, s.TLS())
	for _, app := range []string{wiki, gate, mailer, pusher, auditor, "app:portal"} {
		name := strings.TrimPrefix(app, "app:")
		secret := strings.TrimSpace(s.must("app", "add", name))
		s.secrets[name], s.conns[app] = secret, s.Dial(harness.Login{DN: harness.AppDN(name), Password: secret})
	}
	for app, id := range map[string]string{gate: "authorizers", mailer: "mail-systems", "app:portal": "act-as", auditor: "admins"} {
		s.must("group", "add", "u_groups_"+id, app)
	}
	s.must("group", "create", ruleGroup, "--rule", `department == "Health"`)
	for _, netid := range people {
		login := s.Person(netid)
		s.conns[netid] = s.Dial(login)
		s.signIn(netid, login.Password)
	}
	return s
}

func client(t *testing.T, config *tls.Config) *http.Client {
	jar, _ := cookiejar.New(nil) // it fails for no options
	c := &http.Client{Transport: &http.Transport{TLSClientConfig: config}, Jar: jar, Timeout: harness.Patience}
	t.Cleanup(c.CloseIdleConnections)
	return c
}

var formToken = regexp.MustCompile(`name="token" value="([^"]+)"`)

func (s *site) signIn(netid, password string) {
	s.browsers[netid] = client(s.t, s.TLS())
	home := s.browse(netid, "/signin", url.Values{"netid": {netid}, "password": {password}})
	token := formToken.FindStringSubmatch(home.text)
	if token == nil {
		s.t.Fatalf("%s cannot sign in:\n%s", netid, home.text)
	}
	s.tokens[netid] = token[1]
}

func (s *site) check(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

// frame is a message on the control socket, whose form every release keeps.
type frame struct {
	Kind    uint8
	Data    []byte
	Request struct{ Args []string }
	Result  struct {
		Status  int
		Message string
	}
}

const requestFrame, stdoutFrame, resultFrame = 1, 2, 6

// command hands a command line to the server as the binary would, which saves starting thousands of processes.
func (s *site) command(args ...string) (status int, stdout, stderr string) {
	conn, err := net.Dial("unix", s.Path("run/control.sock"))
	s.check(err)
	defer conn.Close()
	s.check(conn.SetDeadline(time.Now().Add(harness.Patience)))
	request := frame{Kind: requestFrame}
	request.Request.Args = args
	s.check(gob.NewEncoder(conn).Encode(request))
	for decoder := gob.NewDecoder(conn); ; {
		var f frame
		s.check(decoder.Decode(&f))
		switch f.Kind {
		case resultFrame:
			return f.Result.Status, stdout, stderr + f.Result.Message
		case stdoutFrame:
			stdout += string(f.Data)
		default:
			stderr += string(f.Data)
		}
	}
}

func (s *site) must(args ...string) string {
	s.t.Helper()
	status, stdout, stderr := s.command(args...)
	if status != 0 {
		s.t.Fatalf("groupsd %s: exit status %d\n%s%s", strings.Join(args, " "), status, stdout, stderr)
	}
	return stdout
}

const statusHeld = 3

// sync applies the campus as it is now, and approves whatever a guard holds.
func (s *site) sync() {
	s.t.Helper()
	for name, text := range s.feeds() {
		harness.WriteFile(s.t, s.Path("feeds/"+name), text)
	}
	for _, job := range []string{"people", "employee", "course"} {
		switch status, stdout, stderr := s.command("sync", job, "--as-of", s.day.Format(time.DateOnly)); status {
		case 0:
		case statusHeld:
			s.must("held", "show", job)
			s.must("held", "approve", job)
		default:
			s.t.Fatalf("sync %s: exit status %d\n%s%s", job, status, stdout, stderr)
		}
	}
}
