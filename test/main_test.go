// Package test drives the built binary with real clients.
package test

import (
	"slices"
	"strings"
	"testing"

	"github.com/groupsd/groupsd/test/internal/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

// Groups of the sample campus.
const (
	cse142      = "course_2016win-cse142a"
	healthStaff = "uw_org_310_apptdeptbdgt_2015_075700_staff"
)

// The page of recipes, and its name for a client's copy of the CA certificate.
const (
	recipes   = "clients.md"
	recipesCA = "/etc/ssl/groupsd-ca.crt"
)

// wantWords checks that got holds the words of want, in any order.
func wantWords(t *testing.T, what string, got []string, want string) {
	t.Helper()
	if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(strings.Fields(want)))) {
		t.Errorf("%s: got %q, want %q", what, got, want)
	}
}

// register runs the shell block of a recipe, and returns the secret that it prints first.
func register(site *harness.Site, heading string) string {
	secret, _, _ := strings.Cut(site.Shell(site.Recipe(recipes, heading, "sh")).Want(0).Stdout, "\n")
	return secret
}
