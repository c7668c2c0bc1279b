package harness

import (
	"net/http"
	"slices"
	"testing"
)

func TestApacheChecksItsUsers(t *testing.T) {
	apache := StartApache(t, `<Location /private>
AuthType Basic
AuthName test
AuthUserFile ${USERS}
Require user ann
</Location>`, "ann", "bob")
	for user, want := range map[string]int{"ann": http.StatusOK, "bob": http.StatusUnauthorized} {
		if got := apache.Get("/private", user, user); got != want {
			t.Errorf("%s got %d, want %d", user, got, want)
		}
	}
	if status := apache.Stop(); status != 0 {
		t.Errorf("Apache exited with %d", status)
	}
}

func TestValuesReadsFoldedAndEncodedLines(t *testing.T) {
	r := Result{t: t, Stdout: "dn: uid=a\nsn: Ki\n m\nsnx: no\n\ndn: uid=b\nsn:: TsO6w7Fleg==\n"}
	if got := r.Values("sn"); !slices.Equal(got, []string{"Kim", "Núñez"}) {
		t.Errorf("got %q", got)
	}
}
