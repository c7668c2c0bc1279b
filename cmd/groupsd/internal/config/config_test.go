package config

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"
)

func load(t *testing.T, text string) (*Config, error) {
	t.Helper()
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, FileName), []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(dir)
}

func TestFirstFileHoldsTheChoicesAndTrueDefaults(t *testing.T) {
	want := Default()
	want.Domain, want.InstitutionStem, want.Certs.Names = "example.edu", "ex", []string{"a.example.edu", "192.0.2.1"}
	dir := t.TempDir()
	if err := want.Validate(); err != nil {
		t.Fatal(err)
	}
	if err := Create(dir, want); err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(filepath.Join(dir, FileName))
	if err != nil {
		t.Fatal(err)
	}
	uncommented := regexp.MustCompile(`(?m)^# (\w+ = )`).ReplaceAllString(string(text), "$1")
	for _, text := range []string{string(text), "\uFEFF" + uncommented} {
		got, err := load(t, text)
		if err != nil || !reflect.DeepEqual(got.Certs, want.Certs) || got.Listen != want.Listen || !reflect.DeepEqual(got.Site(), want.Site()) {
			t.Errorf("got %+v, %v from\n%s", got, err, text)
		}
	}
}

func TestErrorsNameTheSetting(t *testing.T) {
	for text, want := range map[string]string{
		"time_zoen = 'UTC'":             "line 2: unknown key time_zoen",
		"[certs]\nname = []":            "line 3: unknown key certs.name",
		"[cert]\nnames = []":            "line 2: unknown key cert",
		"[certs]\nserver_days = 'many'": "line 3: certs.server_days",
		"[certs]\nserver_days = 0":      "[certs] server_days must be",
		"[log]\nformat = 'xml'":         "[log] format",
		"[log]\nlevel = 'loud'":         "loud",
		"time_zone = 'Mars/Olympus'":    "time_zone",
		"lock_wait = 30":                `lock_wait needs a unit, as in "30s"`,
		"lock_wait = 'soon'":            "line 2: lock_wait",
		"lock_wait = '1s'\n[listen":     "line 3",
	} {
		if _, err := load(t, "domain = 'example.edu'\n"+text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
