package cluster

import (
	"net/http"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/groupsd/groupsd/internal/natstest"
	"github.com/groupsd/groupsd/test/internal/harness"
)

var (
	selector     = regexp.MustCompile(`\b((?:groupsd|process)_\w+)(?:\{(.*?)\})?`)
	labelMatcher = regexp.MustCompile(`(\w+)=(~?)("[^"]*")`)
	metricType   = regexp.MustCompile(`(?m)^# TYPE (groupsd_\w+)`)
	// Prometheus renames a target's own labels of these names.
	reservedLabel = regexp.MustCompile(`.*[{,](job|instance)=.*`)
)

// everyMetric scrapes a node that has each feature on, and has done some work.
func everyMetric(t *testing.T) string {
	servers := natstest.Start(t, 1, "")
	site := harness.SampleSite(t)
	as := admin(site)
	site.Configure("events.url", servers.URL())
	harness.WriteFile(t, site.Path("ad-password"), "unused\n")
	site.Configure("push", map[string]any{
		"continuous": false, "urls": []string{"ldaps://" + harness.FreeAddr(t)}, "app": "admin",
		"bind_name": "groupsd", "password_file": "ad-password", "ou": "OU=Groups,DC=ad", "people_base": "DC=ad",
	})
	awaitDuty("events", newNode(t, site, servers).serve().awaitReady())

	conn := site.Dial(as)
	if _, err := conn.Compare(harness.GroupDN("uw_faculty"), "member", harness.PersonDN("prof")); err != nil {
		t.Fatal(err)
	}
	if conn.Bind(as.DN, "wrong") == nil {
		t.Fatal("a wrong secret binds")
	}
	browser := http.Client{Transport: &http.Transport{TLSClientConfig: site.TLS(), DisableKeepAlives: true}}
	page, err := browser.Get("https://" + site.HTTPS)
	if err != nil {
		t.Fatal(err)
	}
	page.Body.Close()

	var metrics string
	harness.Eventually(t, "the page to be counted", func() bool {
		_, metrics = site.Get("/metrics")
		return strings.Contains(metrics, "groupsd_http_request_duration_seconds")
	})
	return metrics
}

func TestAlertsAndDocsNameTheMetricsThatExist(t *testing.T) {
	t.Parallel()
	metrics := everyMetric(t)
	if line := reservedLabel.FindString(metrics); line != "" {
		t.Errorf("a label is one of Prometheus's own: %s", line)
	}

	selectors := selector.FindAllStringSubmatch(harness.ReadFile(t, "../../packaging/alerts.yml"), -1)
	if len(selectors) == 0 {
		t.Fatal("the alert rules name no metric")
	}
	for _, s := range selectors {
		series := regexp.MustCompile(`(?m)^`+s[1]+`[{ ].*`).FindAllString(metrics, -1)
		for _, matcher := range labelMatcher.FindAllStringSubmatch(s[2], -1) {
			label, want := matcher[1], matcher[1]+"="
			if matcher[2] == "" { // a pattern may be for failures, and there are none
				want += matcher[3]
			}
			series = slices.DeleteFunc(series, func(line string) bool { return label != "job" && !strings.Contains(line, want) })
		}
		if len(series) == 0 {
			t.Errorf("an alert rule selects %s, which is not exported", s[0])
		}
	}

	pages, _ := filepath.Glob("../../docs/*.md")
	var manual strings.Builder
	for _, page := range pages {
		manual.WriteString(harness.ReadFile(t, page))
	}
	for _, m := range metricType.FindAllStringSubmatch(metrics, -1) {
		if !strings.Contains(manual.String(), "`"+m[1]) {
			t.Errorf("the docs lack %s", m[1])
		}
	}
}
