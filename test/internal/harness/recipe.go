package harness

import (
	"path/filepath"
	"regexp"
	"strings"
)

// What the docs' recipes call the server and its data folder.
const (
	docsHost = "groups.example.edu"
	docsDir  = "/var/lib/groupsd"
)

var (
	headingOrBlock = regexp.MustCompile("(?m)^#+ (.*)$|^```(\\w*)\\n((?s:.*?))^```$")
	serverURL      = regexp.MustCompile(`\b(?:ldaps?|https?)://([^/\s"']*)`)
)

// Recipe returns the code blocks of one language under a heading of a page in
// docs/, joined, with the server and data folder changed to the site's. Each
// pair in replace is a further placeholder, which must occur, and its value.
func (s *Site) Recipe(page, heading, language string, replace ...string) string {
	s.t.Helper()
	root, err := moduleRoot()
	if err != nil {
		s.t.Fatal(err)
	}
	var text, under string
	for _, m := range headingOrBlock.FindAllStringSubmatch(ReadFile(s.t, filepath.Join(root, "docs", page)), -1) {
		if m[1] != "" {
			under = m[1]
		} else if under == heading && m[2] == language {
			text += m[3]
		}
	}
	if text == "" {
		s.t.Fatalf("%s has no %s block under %q", page, language, heading)
	}
	for i := 0; i < len(replace); i += 2 {
		if !strings.Contains(text, replace[i]) {
			s.t.Fatalf("the %s block under %q in %s lacks %q", language, heading, page, replace[i])
		}
	}
	text = strings.NewReplacer(append(replace,
		docsHost+":1389", s.LDAP, docsHost+":1636", s.LDAPS, docsHost+":8443", s.HTTPS, docsHost+":9389", s.Metrics,
		docsDir, s.Dir)...).Replace(text)
	for _, m := range serverURL.FindAllStringSubmatch(text, -1) {
		if _, ours := handedOut.Load(m[1]); !ours {
			s.t.Fatalf("the %s block under %q in %s would reach %s, which is not a test server", language, heading, page, m[0])
		}
	}
	return text
}
