package schema

import (
	"strings"
	"testing"
)

func exampleSite(t testing.TB) *Site {
	site, err := NewSite("Example.EDU", "uw")
	if err != nil {
		t.Fatal(err)
	}
	return site
}

func TestComponent(t *testing.T) {
	for text, want := range map[string]string{"EDC&I": "edc-and-i", " B E ": "b-e", "A_B/C": "a.b.c", "É\u212a": ".."} {
		if got := Component(text); got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}

func TestParseMember(t *testing.T) {
	for text, want := range map[string]string{
		" RLBob ": "rlbob", "App:Wiki.example.edu": "app:wiki.example.edu", "group:U_x": "group:u_x", "anyone": "anyone",
		"urn:mace:example.edu:groups:u_x": "group:u_x", "group:urn:mace:example.edu:groups:u_x": "group:u_x",
		"urn:mace:other.edu:groups:u_x": "", "a b": "", "-a": "", "": "", "group:u__x": "", "host:x": "", "\u212aim": "",
	} {
		if m, err := exampleSite(t).ParseMember(text); (err == nil) != (want != "") || err == nil && m.String() != want {
			t.Errorf("%q gives %v, %v; want %q", text, m, err, want)
		}
	}
}

func TestParseSuppression(t *testing.T) {
	for text, want := range map[string]Suppression{"": 0, " 3": 3, "103": 103, "201": 201} {
		if got, known := ParseSuppression(text); got != want || !known {
			t.Errorf("%q gives %d, %v", text, got, known)
		}
	}
	for _, text := range []string{"4", "20", "104", "202", "256", "-1", "Y"} {
		if got, known := ParseSuppression(text); got != SuppressAll || known {
			t.Errorf("%q gives %d, %v", text, got, known)
		}
	}
}

func TestParseDN(t *testing.T) {
	const base = ",dc=example,dc=edu"
	for dn, want := range map[string]Name{
		"":                                     {Place: AtRootDSE},
		"CN=subschema":                         {Place: AtSubschema},
		"UID=Bob , OU=People" + base:           {Place: AtPerson, Leaf: "bob"},
		`userid=\62ob,ou=people` + base:        {Place: AtPerson, Leaf: "bob"},
		"cn=u_x,ou=groups" + base:              {Place: AtGroup, Leaf: "u_x"},
		"uid=a,uid=b,ou=people" + base:         {Place: AtPerson, Leaf: "b", Beyond: true},
		"uid=a+cn=b,ou=people" + base:          {Place: AtPeople, Beyond: true},
		"cn=r,ou=quota,ou=workforce" + base:    {Place: AtRecord, Universe: "quota", Leaf: "r"},
		"uid=bob,ou=people,dc=example,dc=org":  {},
		`uid=bob,ou=people\,dc=example,dc=edu`: {},

		"cn=URN:mace:example.edu:groups:u_x,ou=groups" + base: {Place: AtGroup, Leaf: "u_x"},
	} {
		if got, err := exampleSite(t).ParseDN(dn); got != want || err != nil {
			t.Errorf("%q gives %+v, %v", dn, got, err)
		}
	}
}

func TestKeysOrderAsTheirValues(t *testing.T) {
	for syntax, ascending := range map[Syntax][]string{
		IntegerSyntax: {"-10", "-9", "0", "9", "10"},
		TimeSyntax:    {"2026010100Z", "202601010101+0100", "2026010100.5Z", "20260101003000.001Z", "2026010100-01"},
		TextSyntax:    {"a", " B", "c  d", "C E"},
	} {
		last := ""
		for _, value := range ascending {
			key, ok := syntax.Key(value)
			if !ok || key <= last {
				t.Errorf("%q has the key %q, %v, after %q", value, key, ok, last)
			}
			last = key
		}
	}
}

// The short cut for DNs as groupsd writes them must agree with the full parser.
func FuzzParseDN(f *testing.F) {
	site := exampleSite(f)
	for _, m := range []Member{{PersonMember, "bob"}, {AppMember, "a.b"}, {GroupMember, "u_x"}} {
		f.Add(site.DN(m))
	}
	f.Add(`CN=#0403616263+ou=\2c ,ou=groups,dc=example,dc=edu`)
	f.Fuzz(func(t *testing.T, dn string) {
		name, err := site.ParseDN(dn)
		if _, canonical := site.parseCanonicalDN(dn); !canonical {
			return
		}
		if full, fullErr := site.ParseDN(strings.ToUpper(dn)); err != nil || fullErr != nil || full != name {
			t.Errorf("%q gives %+v, %v, and in capitals %+v, %v", dn, name, err, full, fullErr)
		}
	})
}

// Whatever is accepted as a group ID survives every form that it is written in.
func FuzzGroupID(f *testing.F) {
	site := exampleSite(f)
	for _, seed := range []string{"u_rlbob_friends", "urn:mace:example.edu:groups:x.", " A__b", strings.Repeat("ab_", 42) + "c"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if component := Component(text); !isNameText(component) || strings.Contains(component, "_") {
			t.Errorf("%q gives the component %q", text, component)
		}
		id, err := site.ParseGroup(text)
		if err != nil {
			return
		}
		name, err := site.ParseDN(site.DN(id.Member()))
		fromURN, _ := site.ParseGroup(site.URN(id))
		if err != nil || name != (Name{Place: AtGroup, Leaf: string(id)}) || fromURN != id || id.Parent() != "" && !id.Within(id.Parent()) {
			t.Errorf("%q comes back as %+v, %v and %q", id, name, err, fromURN)
		}
		if short := id.AccountName(); len(short) > 64 || strings.HasSuffix(short, ".") {
			t.Errorf("%q has the account name %q", id, short)
		}
	})
}
