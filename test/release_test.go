package test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"
	"github.com/rogpeppe/go-internal/diff"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/groupsd/groupsd/internal/need"
	"github.com/groupsd/groupsd/test/internal/harness"
)

// Each folder in testdata/releases is a data folder that one release wrote, with
// the answers that it gave. If this fails, mend groupsd and not the folder.
func TestEveryReleaseOpensWhole(t *testing.T) {
	t.Parallel()
	archives, err := filepath.Glob("testdata/releases/*/data.tar.gz")
	if err != nil || len(archives) == 0 {
		t.Fatalf("found no release: %v", err)
	}
	for _, archive := range archives {
		release := filepath.Dir(archive)
		t.Run(filepath.Base(release), func(t *testing.T) {
			t.Parallel()
			site := unpackRelease(t, archive)
			site.Run("check")
			wantRecordedAnswers(t, site, filepath.Join(release, "answers.txtar"))

			campusCA := issueRSA(t, nil, "campus-ca", time.Hour)
			site.Configure("certs.client_cas", []string{campusCA.path + ".crt"})
			site.Serve()
			secret := strings.TrimSpace(harness.ReadFile(t, filepath.Join(release, "wiki.secret")))
			wantOldLogins(t, site, secret)
			t.Run("certificates", func(t *testing.T) {
				longAgo := time.Date(2020, time.January, 1, 0, 0, 0, 0, time.UTC)
				wantAdmitted(t, site.For(t), issueRSASince(t, campusCA, "wiki", longAgo, time.Hour).path)
				wantRefused(t, site.For(t), issueRSASince(t, campusCA, "portal", longAgo, time.Hour).path, "a revoked certificate")
			})

			site.Run("group", "add", "u_prof_lab", "emer", "--as", "staff")
			site.Try("held", "approve", "people").Want(0).Says("9 removed")
			site.Run("check")
		})
	}
}

// unpackRelease gives the folder new certificates, since it is kept without TLS keys.
func unpackRelease(t *testing.T, archive string) *harness.Site {
	t.Helper()
	site := harness.EmptySite(t)
	site.Env = []string{"TZ=UTC"}
	mustDo(t, os.Mkdir(site.Dir, 0o700))
	harness.Run(t, harness.Command(need.Program(t, "tar", "tar"), "-xzf", archive, "-C", site.Dir)).Want(0)
	mustDo(t, os.Rename(harness.NewSite(t).Path("certs"), site.Path("certs")))
	return site
}

func wantOldLogins(t *testing.T, site *harness.Site, secret string) {
	t.Helper()
	wiki := site.Dial(harness.Login{DN: harness.AppDN("wiki"), Password: secret})
	if in, err := wiki.Compare(harness.GroupDN(cse142), "member", harness.PersonDN("stud")); !in || err != nil {
		t.Errorf("the application's compare gives %v, %v", in, err)
	}
	prof := site.Dial(harness.Login{DN: harness.PersonDN("prof"), Password: "the password of prof"})
	found, err := prof.Search(&ldap.SearchRequest{BaseDN: universeDN("headcount"), Scope: ldap.ScopeSingleLevel, Filter: "(ssn=*)"})
	mustDo(t, err)
	if len(found.Entries) != 1 || found.Entries[0].GetAttributeValue("ssn") != "900-00-0001" {
		t.Errorf("the grant opens %d records, or the wrong one", len(found.Entries))
	}
	if err := prof.Bind(harness.PersonDN("prof"), "another"); !ldap.IsErrorWithCode(err, ldap.LDAPResultInvalidCredentials) {
		t.Errorf("a wrong password gives %v", err)
	}
}

// wantRecordedAnswers runs the command that names each file of an archive. A later
// release may add attributes and fields to an answer, and change nothing else.
func wantRecordedAnswers(t *testing.T, site *harness.Site, path string) {
	t.Helper()
	answers, err := txtar.ParseFile(path)
	if err != nil || len(answers.Files) == 0 {
		t.Fatalf("%s has no answers: %v", path, err)
	}
	attributes := map[string]bool{}
	for _, answer := range answers.Files {
		for line := range strings.Lines(string(answer.Data)) {
			attributes[attributeOf(line)] = true
		}
	}
	for _, answer := range answers.Files {
		want, got := answer.Data, []byte(site.Run(strings.Fields(answer.Name)...))
		if strings.HasSuffix(answer.Name, "--json") {
			want, got = sharedFields(t, want, got)
		} else {
			lines := slices.Collect(strings.Lines(string(got)))
			got = []byte(strings.Join(slices.DeleteFunc(lines, func(line string) bool { return !attributes[attributeOf(line)] }), ""))
		}
		if changes := diff.Diff("then", want, "now", got); changes != nil {
			t.Errorf("groupsd %s:\n%s", answer.Name, changes)
		}
	}
}

func attributeOf(ldifLine string) string {
	name, _, _ := strings.Cut(ldifLine, ":")
	return name
}

// sharedFields returns two JSON documents in one layout, the second without its new fields.
func sharedFields(t *testing.T, thenText, nowText []byte) (then, now []byte) {
	t.Helper()
	var a, b any
	mustDo(t, json.Unmarshal(thenText, &a))
	mustDo(t, json.Unmarshal(nowText, &b))
	dropNewFields(a, b)
	then, err := json.MarshalIndent(a, "", " ")
	mustDo(t, err)
	now, err = json.MarshalIndent(b, "", " ")
	mustDo(t, err)
	return then, now
}

func dropNewFields(then, now any) {
	switch now := now.(type) {
	case map[string]any:
		fields, _ := then.(map[string]any)
		for name, value := range now {
			if old, known := fields[name]; known {
				dropNewFields(old, value)
			} else {
				delete(now, name)
			}
		}
	case []any:
		items, _ := then.([]any)
		for i := range min(len(items), len(now)) {
			dropNewFields(items[i], now[i])
		}
	}
}
