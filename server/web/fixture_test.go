package web

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"github.com/groupsd/groupsd/certs"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/store"
)

const course schema.GroupID = "course_2016win-b-e142a"

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// fixture is a server over a real store, listening on loopback.
type fixture struct {
	t         testing.TB
	folder    string
	store     *store.Store
	dir       *directory.Directory
	address   string
	transport *http.Transport
	secrets   map[string]string
}

func startEmpty(t testing.TB, adjust func(*Options)) *fixture {
	t.Helper()
	f := &fixture{t: t, folder: t.TempDir(), secrets: map[string]string{}}
	site, err := schema.NewSite("example.edu", "uw")
	check(t, err)
	f.store, err = store.Create(filepath.Join(f.folder, "groupsd.db"), store.Options{Config: store.DefaultConfig()})
	check(t, err)
	t.Cleanup(func() { check(t, f.store.Close()) })
	f.dir = directory.New(f.store, directory.Options{Site: site})
	check(t, f.dir.Init(t.Context()))

	check(t, certs.Init(f.folder, "example.edu", certs.DefaultConfig()))
	keeper, err := certs.Open(f.folder, certs.DefaultConfig(), zerolog.Nop())
	check(t, err)
	opts := Options{Config: DefaultConfig(), Log: zerolog.New(t.Output()).Level(zerolog.WarnLevel), VerifyClient: keeper.VerifyClient}
	if adjust != nil {
		adjust(&opts)
	}
	check(t, opts.Config.Validate())
	l, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	server := NewServer(f.dir, opts)
	go func() { _ = server.Serve(tls.NewListener(l, keeper.TLSConfig())) }()
	t.Cleanup(func() { server.Close() })

	authority, err := os.ReadFile(filepath.Join(f.folder, "certs", "ca.crt"))
	check(t, err)
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(authority)
	f.address, f.transport = l.Addr().String(), &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}}
	return f
}

// start adds a small campus. The application portal may act for people.
func start(t testing.TB, adjust func(*Options)) *fixture {
	f := startEmpty(t, adjust)
	person := func(id schema.NetID, given string, code schema.Suppression) schema.Person {
		return schema.Person{NetID: id, Type: schema.PersonalNetID, GivenName: given, FamilyName: "Doe", Suppression: code}
	}
	f.apply(&store.ChangeSet{
		People: []schema.Person{person("ann", "Ann", 100), person("bob", "=Bob()", 100), person("cat", "Cat", 100), person("prof", "Pat", 100), person("ferpa", "Secretive", 200)},
		Groups: []store.GroupChange{
			{ID: "uw_employee", Create: &store.Creation{Kind: schema.AffiliationGroup}, Add: people("ann", "prof")},
			{ID: course, Create: &store.Creation{Kind: schema.CourseGroup}, Profile: &schema.Profile{Classification: schema.Confidential},
				Add: people("cat", "ferpa", "prof"), Promote: []schema.NetID{"prof"}},
		},
	})
	f.app("portal.example.edu", schema.ActAs)
	return f
}

func people(ids ...schema.NetID) (members []schema.Member) {
	for _, id := range ids {
		members = append(members, id.Member())
	}
	return members
}

func (f *fixture) apply(c *store.ChangeSet) {
	f.t.Helper()
	_, err := f.store.Update(f.t.Context(), func(*store.Snapshot) (*store.ChangeSet, error) { return c, nil })
	check(f.t, err)
}

func (f *fixture) operator() *directory.View { return f.dir.View(f.dir.Operator()) }

func (f *fixture) app(name schema.AppName, groups ...schema.GroupID) {
	secret, err := f.operator().AddApp(f.t.Context(), name)
	check(f.t, err)
	f.secrets[string(name)] = secret
	for _, id := range groups {
		f.apply(&store.ChangeSet{Groups: []store.GroupChange{{ID: id, Add: []schema.Member{name.Member()}}}})
	}
}

// answer is a response, read whole.
type answer struct {
	t      testing.TB
	what   string
	status int
	header http.Header
	body   string
}

func (f *fixture) send(client *http.Client, method, path, body string, headers ...string) *answer {
	f.t.Helper()
	r, err := http.NewRequestWithContext(f.t.Context(), method, "https://"+f.address+path, strings.NewReader(body))
	check(f.t, err)
	for pair := range slices.Chunk(headers, 2) {
		r.Header.Set(pair[0], pair[1])
	}
	response, err := client.Do(r)
	check(f.t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	check(f.t, err)
	return &answer{f.t, method + " " + path, response.StatusCode, response.Header, string(text)}
}

// api sends "METHOD /path" as an application, or for a person through portal.
func (f *fixture) api(as, request, body string, headers ...string) *answer {
	f.t.Helper()
	if f.secrets[as] == "" {
		as, headers = "portal.example.edu", append(headers, "X-UW-Act-as", as)
	}
	basic := http.Request{Header: http.Header{}}
	basic.SetBasicAuth(as, f.secrets[as])
	method, path, _ := strings.Cut(request, " ")
	return f.send(&http.Client{Transport: f.transport}, method, "/group_sws/v3"+path, body, append(headers, "Authorization", basic.Header.Get("Authorization"))...)
}

func (a *answer) want(status int, texts ...string) *answer {
	a.t.Helper()
	if a.status != status {
		a.t.Fatalf("%s: got %d, want %d\n%s", a.what, a.status, status, a.body)
	}
	for _, text := range texts {
		if !strings.Contains(a.body, text) {
			a.t.Fatalf("%s lacks %q\n%s", a.what, text, a.body)
		}
	}
	return a
}

func (a *answer) lacks(texts ...string) *answer {
	a.t.Helper()
	for _, text := range texts {
		if strings.Contains(a.body, text) {
			a.t.Fatalf("%s holds %q\n%s", a.what, text, a.body)
		}
	}
	return a
}

func dataOf[T any](a *answer) T {
	a.t.Helper()
	var envelope struct{ Data T }
	check(a.t, json.Unmarshal([]byte(a.body), &envelope))
	return envelope.Data
}

// ids returns the sorted IDs in a list, less those of groups that are members.
func (a *answer) ids() (ids []string) {
	a.t.Helper()
	for _, item := range dataOf[[]struct{ Type, ID string }](a.want(http.StatusOK)) {
		if item.Type != "group" {
			ids = append(ids, item.ID)
		}
	}
	slices.Sort(ids)
	return ids
}

func (a *answer) wantIDs(ids string) {
	a.t.Helper()
	if got := strings.Join(a.ids(), " "); got != ids {
		a.t.Fatalf("%s: got %q, want %q", a.what, got, ids)
	}
}

func (a *answer) next() string {
	a.t.Helper()
	var envelope struct{ Meta struct{ Next json.Number } }
	check(a.t, json.Unmarshal([]byte(a.want(http.StatusOK).body), &envelope))
	return envelope.Meta.Next.String()
}
