package ldap

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	goldap "github.com/go-ldap/ldap/v3"
	"github.com/rs/zerolog"
	"go.uber.org/goleak"

	"github.com/groupsd/groupsd/certs"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	wire "github.com/groupsd/groupsd/server/ldap/internal/wiretest"
	"github.com/groupsd/groupsd/store"
)

const (
	baseDN   = "dc=example,dc=edu"
	peopleDN = "ou=people," + baseDN
	groupsDN = "ou=groups," + baseDN
	adminDN  = "cn=admin,ou=apps," + baseDN

	// crowd is the number of people: p0, p1 and so on, all in uw_member.
	crowd    = 3000
	patience = time.Minute
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(t *testing.T, what string, ready func() bool) {
	t.Helper()
	for giveUp := time.Now().Add(patience); !ready(); time.Sleep(time.Millisecond) {
		if time.Now().After(giveUp) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// fixture is a server over a real store, listening on loopback.
type fixture struct {
	*Server
	plain, secure string // addresses
	folder        string
	secret        string // of adminDN
	log           logBuffer
}

func start(t *testing.T, adjust func(*Options)) *fixture {
	t.Helper()
	f := &fixture{folder: t.TempDir()}
	dir := f.openDirectory(t)
	check(t, certs.Init(f.folder, "example.edu", certs.DefaultConfig()))
	keeper, err := certs.Open(f.folder, certs.DefaultConfig(), zerolog.Nop())
	check(t, err)
	opts := Options{Config: DefaultConfig(), Log: zerolog.New(&f.log), TLS: keeper.TLSConfig(), VerifyClient: keeper.VerifyClient}
	if adjust != nil {
		adjust(&opts)
	}
	f.Server = NewServer(dir, opts)
	// A small buffer makes a long reply wait for its reader.
	narrow := func(c net.Conn) (net.Conn, error) { return c, c.(*net.TCPConn).SetWriteBuffer(64 << 10) }
	f.plain, f.secure = f.listen(t, f.Serve, narrow), f.listen(t, f.ServeTLS, narrow)
	return f
}

func (f *fixture) openDirectory(t *testing.T) *directory.Directory {
	site, err := schema.NewSite("example.edu", "uw")
	check(t, err)
	st, err := store.Create(filepath.Join(f.folder, "groupsd.db"), store.Options{Config: store.DefaultConfig()})
	check(t, err)
	t.Cleanup(func() { check(t, st.Close()) })
	dir := directory.New(st, directory.Options{Site: site})
	check(t, dir.Init(t.Context()))
	f.secret, err = dir.View(dir.Operator()).AddApp(t.Context(), "admin")
	check(t, err)

	changes := &store.ChangeSet{Groups: []store.GroupChange{
		{ID: "uw_member", Create: &store.Creation{Kind: schema.AffiliationGroup}},
		{ID: schema.Admins, Add: []schema.Member{{Kind: schema.AppMember, Name: "admin"}}},
	}}
	for i := range crowd {
		id := schema.NetID(fmt.Sprint("p", i))
		changes.People = append(changes.People, schema.Person{NetID: id, Type: schema.PersonalNetID, FamilyName: "Doe", Suppression: 100})
		changes.Groups[0].Add = append(changes.Groups[0].Add, id.Member())
	}
	_, err = st.Update(t.Context(), func(*store.Snapshot) (*store.ChangeSet, error) { return changes, nil })
	check(t, err)
	return dir
}

// listen serves a new port, passing each accepted connection through filter.
func (f *fixture) listen(t *testing.T, serve func(net.Listener) error, filter func(net.Conn) (net.Conn, error)) string {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	served := make(chan error)
	go func() { served <- serve(filtered{l, filter}) }()
	t.Cleanup(func() {
		ctx, cancel := context.WithTimeout(context.Background(), patience)
		defer cancel()
		check(t, f.Shutdown(ctx))
		check(t, <-served)
	})
	return l.Addr().String()
}

type filtered struct {
	net.Listener
	filter func(net.Conn) (net.Conn, error)
}

func (l filtered) Accept() (net.Conn, error) {
	c, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return l.filter(c)
}

// raw and client connect as the administrator.
func (f *fixture) raw(t *testing.T) *raw {
	t.Helper()
	c := dialRaw(t, f.plain)
	c.send(wire.Message(1, wire.Bind(adminDN, f.secret)))
	c.expect(1, 0)
	return c
}

func (f *fixture) client(t *testing.T) *goldap.Conn {
	t.Helper()
	c, err := goldap.DialURL("ldap://" + f.plain)
	check(t, err)
	t.Cleanup(func() { c.Close() })
	check(t, c.Bind(adminDN, f.secret))
	return c
}

// issue makes the administrator's certificate, and leaves it in client.pem.
func (f *fixture) issue(t *testing.T) tls.Certificate {
	issued, err := certs.IssueClient(f.folder, certs.DefaultConfig(), "admin")
	check(t, err)
	check(t, f.dir.View(f.dir.Operator()).RecordCertificate(t.Context(), issued.Certificate))
	check(t, os.WriteFile(filepath.Join(f.folder, "client.pem"), slices.Concat(issued.CertificatePEM, issued.KeyPEM), 0o600))
	pair, err := tls.X509KeyPair(issued.CertificatePEM, issued.KeyPEM)
	check(t, err)
	return pair
}

func (f *fixture) clientTLS(t *testing.T, identity ...tls.Certificate) *tls.Config {
	ca, err := os.ReadFile(filepath.Join(f.folder, "certs/ca.crt"))
	check(t, err)
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(ca)
	return &tls.Config{RootCAs: roots, ServerName: "localhost", Certificates: identity}
}

type logBuffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *logBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}
