package test

import (
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/go-ldap/ldap/v3"
	"golang.org/x/text/encoding/unicode"

	"github.com/groupsd/groupsd/test/internal/harness"
)

const (
	adPage   = "active-directory.md"
	adPeople = "OU=People," + harness.ADBase
	// crowdSize people, c0 and up, have accounts beside most of the sample's.
	crowdSize = 45
)

// TestSamba shares one domain controller, which is slow to make, among all that need one.
func TestSamba(t *testing.T) {
	t.Parallel()
	dc := &domain{Samba: harness.StartSamba(t)}
	dc.populate(t)
	for name, test := range map[string]func(*testing.T, *domain){
		"push recipe":           testPushRecipe,
		"push privacy":          testPushPrivacy,
		"push names":            testPushNames,
		"import":                testImportFromSamba,
		"push holds":            testPushHolds,
		"push hold on the page": testPushHoldOnThePage,
		"push outage":           testPushOutage,
		"push cut short":        testPushCutShort,
		"push schedule":         testPushSchedule,
		"push refusals":         testPushRefusals,
		"upstream passwords":    testUpstreamPasswords,
		"upstream verification": testUpstreamVerification,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, dc)
		})
	}
}

type domain struct {
	*harness.Samba
	units atomic.Int32
}

func adPasswordOf(name string) string { return "Pä55, " + strings.ToUpper(name[:2]) + " (*)" }

// adUserDN needs escapes, and says nothing that a push could match by.
func adUserDN(name string) string {
	return "CN=" + ldap.EscapeDN("Núñez, "+name+" (+1)") + "," + adPeople
}

func mustDo(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func adAdd(t *testing.T, conn *ldap.Conn, dn, class string, pairs ...string) {
	t.Helper()
	request := ldap.NewAddRequest(dn, nil)
	request.Attribute("objectClass", []string{class})
	for i := 0; i < len(pairs); i += 2 {
		request.Attribute(pairs[i], []string{pairs[i+1]})
	}
	mustDo(t, conn.Add(request))
}

// populate gives everyone in the sample an account, but tutor. Outsider is not
// in the sample, groupsd pushes, and emer's account is disabled.
func (d *domain) populate(t *testing.T) {
	conn := d.Dial(t)
	adAdd(t, conn, adPeople, "organizationalUnit")
	for name := range strings.FieldsSeq("prof stud ferpa mailonly outsider groupsd emer") {
		password, err := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewEncoder().String(`"` + adPasswordOf(name) + `"`)
		mustDo(t, err)
		control := map[bool]string{false: "512", true: "514"}[name == "emer"]
		adAdd(t, conn, adUserDN(name), "user", "sAMAccountName", name, "unicodePwd", password, "userAccountControl", control)
	}
	for _, name := range append(crowd(0, crowdSize), "Staff", "quiet", "gone") {
		adAdd(t, conn, adUserDN(name), "user", "sAMAccountName", name)
	}
}

func crowd(from, end int) (names []string) {
	for i := from; i < end; i++ {
		names = append(names, fmt.Sprint("c", i))
	}
	return names
}

// withRecipe appends a TOML block of the docs to the site's settings, aimed at addr.
func (d *domain) withRecipe(t *testing.T, site *harness.Site, heading, addr string, replace ...string) {
	t.Helper()
	block := site.Recipe(adPage, heading, "toml", append(replace, "dc1.ad.example.edu", addr, "/etc/ssl/ad-ca.crt", d.CA)...)
	path := site.Path("groupsd.toml")
	harness.WriteFile(t, path, harness.ReadFile(t, path)+"\n"+block)
}
