package config

import (
	"strings"
	"testing"
)

func TestNewDefaultsWaitForTheirEdition(t *testing.T) {
	for _, c := range []struct {
		text    string
		growth  float64
		section int
		advised string
	}{
		{"", 0, 0, "[guards] max_group_growth_percent = 50"},
		{"defaults = 1\n[guards]\nMax_Group_Growth_Percent = 80", 80, 0, "[guards] max_section_members = 2000"},
		{"guards.max_group_growth_percent = 0\nguards.max_section_members = 0", 0, 0, ""},
		{"defaults = 2", 50, 2000, ""},
		{"defaults = 2\n[guards]\nmax_section_members = 0", 50, 0, ""},
	} {
		got, err := load(t, "domain = 'example.edu'\n"+c.text)
		if err != nil {
			t.Fatal(err)
		}
		if g := got.Guards; g.MaxGroupGrowthPercent != c.growth || g.MaxSectionMembers != c.section || g.MaxRemovedPercent != 10 {
			t.Errorf("%q gives %+v", c.text, g)
		}
		var advice string
		for _, line := range got.Advice() {
			if strings.Contains(line, "[guards]") {
				advice += line
			}
		}
		if !strings.Contains(advice, c.advised) || c.advised == "" && advice != "" {
			t.Errorf("%q is advised %q", c.text, advice)
		}
	}
	if _, err := load(t, "domain = 'example.edu'\ndefaults = 99"); err == nil || !strings.Contains(err.Error(), "defaults is 99") {
		t.Errorf("an unknown edition gives %v", err)
	}
}

func TestOlderSitesKeepTheirSources(t *testing.T) {
	const url = "sqlserver://feeds@hr.example.edu?database=hr"
	for _, c := range []struct {
		top, url, want string
		formatted      bool
	}{
		{"", url, url + "&encrypt=false&trustservercertificate=true", false},
		{"feeds.formatted_keys = true", url + "&Encrypt=true", url + "&Encrypt=true", true},
		{"", "postgres://db.example.edu/hr", "postgres://db.example.edu/hr", false},
		{"defaults = 2", url, url, true},
	} {
		got, err := load(t, "domain = 'example.edu'\n"+c.top+"\n[sql.hr]\nurl = '"+c.url+"'")
		if err != nil {
			t.Fatal(err)
		}
		warned := strings.Contains(strings.Join(got.Advice(), "\n"), "add encrypt=true to [sql.hr] url")
		if got.SQL["hr"].URL != c.want || warned != (c.url != c.want) || got.Feeds.FormattedKeys != c.formatted {
			t.Errorf("%q with %s gives %+v, %+v and %q", c.top, c.url, got.SQL, got.Feeds, got.Advice())
		}
	}
}
