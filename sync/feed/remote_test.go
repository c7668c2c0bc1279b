package feed

import (
	"encoding/pem"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/groupsd/groupsd/certs"
	"github.com/groupsd/groupsd/internal/need"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/sync/feed/internal/download"
	"github.com/groupsd/groupsd/sync/feed/internal/ldapsearch"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// fetchRoster gives each row as netid=code.
func fetchRoster(t *testing.T, config Config, dir string) (string, Summary, error) {
	t.Helper()
	must(t, config.Validate())
	set, err := Remote(Folder(dir, config), config, dir).Open(t.Context())
	must(t, err)
	defer set.Close()
	var rows []string
	summary, err := (&Reader{Set: set, Config: config}).Read(t.Context(), roster, func(r *Row) {
		r.Date("begin_date")
		rows = append(rows, r.Text("netid")+"="+r.Text("code"))
	})
	slices.Sort(rows)
	return strings.Join(rows, " "), summary, err
}

func TestHTTPS(t *testing.T) {
	const whole = "netid,code,begin_date\nann,1,1/2/2026\nbob,2,30/6/2026\n"
	modified := time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC)
	var requests atomic.Int32
	raw := func(w http.ResponseWriter, reply string) {
		conn, _, _ := http.NewResponseController(w).Hijack()
		_, _ = io.WriteString(conn, reply)
		conn.Close()
	}
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests.Add(1)
		if user, password, _ := r.BasicAuth(); user+":"+password != "isu:s3cret" && r.Header.Get("Authorization") != "Bearer s3cret" {
			w.WriteHeader(http.StatusUnauthorized)
		}
		switch r.URL.Path {
		case "/file":
			http.ServeContent(w, r, "", modified, strings.NewReader(whole))
		case "/json":
			w.Header().Set("Content-Encoding", "gzip")
			fmt.Fprint(w, gzipped(`{"Report_Entry":[{"netid":"ann","code":1},{"netid":"bob","code":"2"}]}`))
		case "/2", "/3":
			w.Header().Set("X-Total-Count", r.URL.Path[1:])
			fmt.Fprint(w, whole)
		case "/moved":
			http.Redirect(w, r, "/csv", http.StatusFound)
		case "/plain":
			http.Redirect(w, r, "http://"+r.Host+"/csv", http.StatusFound)
		case "/short":
			raw(w, "HTTP/1.1 200 OK\r\nContent-Length: 999\r\n\r\n"+whole)
		case "/unframed":
			raw(w, "HTTP/1.0 200 OK\r\n\r\n"+whole)
		case "/paged":
			w.Header().Set("Link", `</paged?page=2>; rel="next"`)
			fmt.Fprint(w, whole)
		default:
			fmt.Fprint(w, whole)
			_ = http.NewResponseController(w).Flush()
			if r.URL.Path == "/stalled" {
				<-r.Context().Done()
			}
			if r.URL.Path != "/csv" {
				panic(http.ErrAbortHandler)
			}
		}
	}))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	dir := writeFeed(t, "secret", "s3cret\n")
	must(t, os.WriteFile(filepath.Join(dir, "ca.pem"), pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}), 0o600))
	fetch := func(path string, change func(*download.Config)) (string, Summary, error) {
		c := download.Config{URL: server.URL + path + "?key=s3cret", SecretFile: "secret", CAFile: "ca.pem"}
		if change != nil {
			change(&c)
		}
		config := DefaultConfig()
		config.HTTPS = map[string]download.Config{"roster": c}
		return fetchRoster(t, config, dir)
	}

	if _, _, err := fetch("/3", nil); err == nil || !strings.Contains(err.Error(), "2 of the 3 records") {
		t.Errorf("one page of a count gave %v", err)
	}
	for _, path := range []string{"/csv", "/2", "/json", "/file", "/moved"} {
		rows, summary, err := fetch(path, nil)
		if dated := path == "/file"; err != nil || rows != "ann=1 bob=2" || summary.Live == dated || summary.Time.Equal(modified) != dated {
			t.Errorf("%s gave %q, %+v, %v", path, rows, summary, err)
		}
	}
	requests.Store(0)
	if _, _, err := fetch("/csv", func(c *download.Config) { c.User = "isu" }); err != nil || requests.Load() != 1 {
		t.Errorf("with Basic, and a second pass for the dates: %d requests, %v", requests.Load(), err)
	}
	for _, c := range []struct {
		path, want string
		change     func(*download.Config)
	}{
		{"/short", "cut off", nil}, {"/aborted", "cut off", nil}, {"/unframed", "no length", nil},
		{"/paged", "a further page", nil}, {"/plain", "redirects to http://", nil},
		{"/csv", "401", func(c *download.Config) { c.User = "other" }},
		{"/csv", "certificate", func(c *download.Config) { c.CAFile = "" }},
		{"/csv", "max_bytes", func(c *download.Config) { c.MaxBytes = int64(len(whole)) - 1 }},
		{"/file", "max_bytes", func(c *download.Config) { c.MaxBytes = 10 }},
		{"/stalled", "timeout", func(c *download.Config) { c.Timeout = schema.Duration(200 * time.Millisecond) }},
	} {
		if rows, _, err := fetch(c.path, c.change); err == nil || rows != "" || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%s gave %q, %v; want %q", c.path, rows, err, c.want)
		}
	}
}

// slapdConfig lets reader have all entries in pages of two, and limited only three in all.
const slapdConfig = `include /etc/ldap/schema/core.schema
include /etc/ldap/schema/cosine.schema
include /etc/ldap/schema/inetorgperson.schema
modulepath /usr/lib/ldap
moduleload back_mdb
TLSCertificateFile certs/server.crt
TLSCertificateKeyFile certs/server.key
database mdb
suffix "o=x"
directory .
limits dn.exact="cn=reader,o=x" size=2 size.prtotal=unlimited
limits dn.exact="cn=limited,o=x" size=3
access to attrs=userPassword,employeeType by anonymous auth
access to * by users read
`

// startSlapd serves five people with StartTLS, and returns its folder and URL.
func startSlapd(t *testing.T) (dir, url string) {
	program := need.Program(t, "slapd", "slapd")
	dir = writeFeed(t, "slapd.conf", slapdConfig)
	must(t, certs.Init(dir, "example.edu", certs.DefaultConfig()))
	must(t, os.WriteFile(filepath.Join(dir, "password"), []byte("s3cret\n"), 0o600))
	ldif := "dn: o=x\nobjectClass: organization\n\ndn: ou=people,o=x\nobjectClass: organizationalUnit\n\n" +
		"dn: ou=away,o=x\nobjectClass: referral\nobjectClass: extensibleObject\nref: ldap://127.0.0.1/ou=away,o=y\n\n"
	for _, account := range []string{"reader", "limited"} {
		ldif += "dn: cn=" + account + ",o=x\nobjectClass: person\nsn: x\nuserPassword: s3cret\n\n"
	}
	for i, units := range []string{"", "ou: b\nou: a\n", "ou: c\n", "ou: c\n", "ou: d\n"} {
		ldif += fmt.Sprintf("dn: uid=p%d,ou=people,o=x\nobjectClass: inetOrgPerson\ncn: x\nsn: x\nemployeeType: hidden\n%s\n", i, units)
	}
	load := exec.Command(program, "-T", "add", "-q", "-f", "slapd.conf")
	load.Dir, load.Stdin = dir, strings.NewReader(ldif)
	if out, err := load.CombinedOutput(); err != nil {
		t.Fatalf("slapadd: %v: %s", err, out)
	}
	free, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	must(t, free.Close())
	url = "ldap://" + free.Addr().String()
	server := exec.CommandContext(t.Context(), program, "-d", "0", "-f", "slapd.conf", "-h", url)
	server.Dir = dir
	must(t, server.Start())
	t.Cleanup(func() { _ = server.Wait() })
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		conn, err := net.Dial("tcp", free.Addr().String())
		if err == nil {
			conn.Close()
			return dir, url
		}
		if time.Now().After(deadline) {
			t.Fatal(err)
		}
	}
}

func TestLDAP(t *testing.T) {
	dir, url := startSlapd(t)
	const all = "p0= p1=a;b p2=c p3=c p4=d"
	for name, c := range map[string]struct {
		change      func(*ldapsearch.Config)
		rows, fault string
	}{
		"pages":           {func(*ldapsearch.Config) {}, all, ""},
		"a row a value":   {func(c *ldapsearch.Config) { c.Each = "OU" }, "p0= p1=a p1=b p2=c p3=c p4=d", ""},
		"no entry":        {func(c *ldapsearch.Config) { c.Filter = "(uid=none)" }, "", ""},
		"a size limit":    {func(c *ldapsearch.Config) { c.BindDN = "cn=limited,o=x" }, "", "the result is partial"},
		"a referral":      {func(c *ldapsearch.Config) { c.Base = "o=x" }, "", "the server refers to"},
		"ignored":         {func(c *ldapsearch.Config) { c.Base, c.IgnoreReferrals = "o=x", true }, all, ""},
		"no such base":    {func(c *ldapsearch.Config) { c.Base = "ou=peple,o=x" }, "", "No Such Object"},
		"a wrong account": {func(c *ldapsearch.Config) { c.BindDN = "cn=other,o=x" }, "", "Invalid Credentials"},
		"an unknown CA":   {func(c *ldapsearch.Config) { c.CAFile = "" }, "", "certificate"},
		"too large":       {func(c *ldapsearch.Config) { c.MaxBytes = 50 }, "", "max_bytes"},
		"a hidden column": {func(c *ldapsearch.Config) { c.Attributes[1] = "employeeType" }, "", "no record has it"},
	} {
		search := ldapsearch.Config{URLs: []string{url}, CAFile: "certs/ca.crt", BindDN: "cn=reader,o=x", PasswordFile: "password",
			Base: "ou=people,o=x", Filter: "(uid=*)", Attributes: []string{"uid", "ou"}, PageSize: 2}
		c.change(&search)
		config := shapedBy("", "code", search.Attributes[1])
		config.LDAP, config.Columns = map[string]ldapsearch.Config{"roster": search}, map[string]map[string]string{"roster": {"netid": "uid"}}
		rows, summary, err := fetchRoster(t, config, dir)
		if rows != c.rows || (err == nil) != (c.fault == "") || err != nil && !strings.Contains(err.Error(), c.fault) || err == nil && !summary.Live {
			t.Errorf("%s gave %q, %v", name, rows, err)
		}
	}
}
