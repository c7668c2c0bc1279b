package test

import (
	"bufio"
	"crypto/tls"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"syscall"
	"testing"
	"time"
	"unicode"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/internal/need"
	"github.com/groupsd/groupsd/test/internal/harness"
)

func TestStopFinishesWorkWhileAliveAndNotReady(t *testing.T) {
	t.Parallel()
	site := harness.SampleSite(t)
	app := site.App("portal", "u_groups_admins")
	site.Run("group", "create", "u_prof_lab", "--as", "prof")
	server := site.Serve()
	idle := site.Dial(app)
	if status, why := site.Get("/readyz"); status != http.StatusOK {
		t.Fatalf("/readyz gives %d %s", status, why)
	}

	// The server is at work on this request once it has asked for the body.
	const body = `{"data":[{"type":"uwnetid","id":"stud"}]}`
	request, err := http.NewRequest(http.MethodPut, "/group_sws/v3/group/u_prof_lab/member", nil)
	mustDo(t, err)
	request.SetBasicAuth("portal", app.Password)
	conn, err := tls.Dial("tcp", site.HTTPS, site.TLS())
	mustDo(t, err)
	defer conn.Close()
	mustDo(t, conn.SetDeadline(time.Now().Add(harness.Patience)))
	replies := bufio.NewReader(conn)
	exchange := func(text string, want int) {
		t.Helper()
		_, err := conn.Write([]byte(text))
		mustDo(t, err)
		reply, err := http.ReadResponse(replies, request)
		mustDo(t, err)
		if reply.Body.Close(); reply.StatusCode != want {
			t.Fatalf("got %s, want %d", reply.Status, want)
		}
	}
	exchange(fmt.Sprintf("PUT %s HTTP/1.1\r\nHost: %s\r\nAuthorization: %s\r\nIf-Match: *\r\nContent-Type: application/json\r\nContent-Length: %d\r\nExpect: 100-continue\r\n\r\n",
		request.URL, site.HTTPS, request.Header.Get("Authorization"), len(body)), http.StatusContinue)

	server.Signal(syscall.SIGTERM)
	server.Await("the idle LDAP client to be let go", idle.IsClosing)
	if status, why := site.Get("/readyz"); status != http.StatusServiceUnavailable || why != "stopping\n" {
		t.Errorf("/readyz gives %d %s", status, why)
	}
	if status, _ := site.Get("/livez"); status != http.StatusOK {
		t.Errorf("/livez gives %d", status)
	}
	exchange(body, http.StatusOK)
	if status := server.Wait(); status != 0 {
		t.Errorf("exit status %d", status)
	}
	site.Try("group", "show", "u_prof_lab", "--members").Want(0).Says("stud")
}

func TestLogHoldsNoSecretsAndTextStaysText(t *testing.T) {
	t.Parallel()
	for _, format := range []string{"json", "text"} {
		t.Run(format, func(t *testing.T) {
			t.Parallel()
			site := workforceSite(t)
			grantWorkforce(site, "prof", "agency-secure-user", "headcount")
			site.Configure("ldap.access_log", true)
			site.Configure("log", map[string]string{"level": "debug", "format": format})
			server := site.Serve()
			app, prof := site.App("wiki"), site.Person("prof")

			conn := site.Dial(app)
			for _, slip := range []harness.Login{{DN: app.Password, Password: app.DN}, {DN: "uid=misplaced-secret," + harness.People, Password: "wrong-secret"}} {
				if conn.Bind(slip.DN, slip.Password) == nil {
					t.Fatalf("%v binds", slip)
				}
			}
			mustDo(t, conn.Bind(prof.DN, prof.Password))
			found, err := conn.Search(&ldap.SearchRequest{BaseDN: universeDN("headcount"), Scope: ldap.ScopeSingleLevel, Filter: "(ssn=900-11-1111)"})
			if err != nil || len(found.Entries) != 1 {
				t.Fatalf("found %v, %v", found, err)
			}
			_, err = conn.Compare(found.Entries[0].DN, "ssn", "900-11-1111")
			mustDo(t, err)
			// groupsd refuses each of these, and must not say what it refused.
			change := ldap.NewModifyRequest(prof.DN, nil)
			change.Replace("userPassword", []string{"new-secret"})
			_, byExtension := conn.PasswordModify(ldap.NewPasswordModifyRequest("", prof.Password, "new-secret"))
			_, oddName := conn.Compare("cn=odd\nforged\x1b[2J\u009b\u202e\x7f\xff", "cn", "x")
			if conn.Modify(change) == nil || byExtension == nil || oddName == nil {
				t.Fatal("a request that must fail has succeeded")
			}

			server.Stop()
			log := server.Stderr()
			for _, want := range []string{"(ssn=?)", prof.DN, `odd\nforged`} {
				if !strings.Contains(log, want) {
					t.Errorf("the log lacks %q", want)
				}
			}
			for _, secret := range []string{app.Password, prof.Password, "-secret", "900-11", "Own Worker"} {
				if strings.Contains(log, secret) {
					t.Errorf("the log holds %q", secret)
				}
			}
			for line := range strings.Lines(log) {
				steers := func(r rune) bool { return r != '\n' && unicode.In(r, unicode.Cc, unicode.Bidi_Control) }
				if strings.ContainsFunc(line, steers) || format == "json" && !json.Valid([]byte(line)) {
					t.Errorf("the log has the line %q", line)
				}
			}
		})
	}
}

func TestBashCompletes(t *testing.T) {
	t.Parallel()
	const library = "/usr/share/bash-completion/bash_completion"
	need.File(t, library, "bash-completion")
	site := harness.EmptySite(t)
	const script = `. ` + library + `; source <(groupsd completion bash)
		COMP_LINE=$1 COMP_POINT=${#1} COMP_WORDS=($1); COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
		__start_groupsd 2>/dev/null; echo "${COMPREPLY[@]}"`
	for line, want := range map[string]string{
		"groupsd bac":                               "backup",
		"groupsd held app":                          "approve",
		"groupsd sync --dry":                        "--dry-run",
		"groupsd group grant u_x upd":               "updater",
		"groupsd group set u_x --classification re": "restricted",
	} {
		got := harness.Run(t, site.Command(need.Program(t, "bash", "bash"), "-c", script, "bash", line)).Want(0).Stdout
		wantWords(t, line, strings.Fields(got), want)
	}
}
