package test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/groupsd/groupsd/internal/need"
	"github.com/groupsd/groupsd/test/internal/harness"
)

// ldap3 refuses a name that the subschema lacks, so asking for everything that
// was served, by name and in filters, shows that the subschema is complete.
const checkSubschema = `
conn.search("dc=example,dc=edu", "(objectClass=*)", attributes=["*", "+"])
entries = list(conn.response)
assert len(entries) > 30, len(entries)
for entry in entries:
    served = entry["raw_attributes"]
    allowed, classes = set(), [c.decode() for c in served["objectClass"]]
    for name in classes:
        described = server.schema.object_classes[name]
        classes += described.superior or []
        allowed |= set(described.must_contain + described.may_contain)
        assert all(served.get(a) for a in described.must_contain), (entry["dn"], name, described.must_contain)
    for name in served:
        described = server.schema.attribute_types[name]
        assert described.usage or allowed & set(described.name), (entry["dn"], name, "is in none of its classes")
        assert len(served[name]) <= 1 or not described.single_value, (entry["dn"], name, "is single-valued")
    conn.search(entry["dn"], "(&(objectClass=%s)(|%s))" % (classes[0], "".join("(%s=*)" % a for a in served)),
                ldap3.BASE, attributes=list(served))
    assert len(conn.response) == 1, entry["dn"]
for described in server.schema.attribute_types.values():
    assert described.superior or described.syntax in server.schema.ldap_syntaxes, described
    assert all(rule in server.schema.matching_rules for rule in described.equality or []), described

conn.search("uid=stud,ou=people,dc=example,dc=edu", "(objectClass=*)", attributes=["modifyTimestamp"])
assert conn.entries[0].modifyTimestamp.value.year >= 2016
try:
    conn.search("dc=example,dc=edu", "(shoeSize=9)")
    raise SystemExit("names are not being checked")
except ldap3.core.exceptions.LDAPAttributeError:
    pass
`

func TestPythonRecipe(t *testing.T) {
	t.Parallel()
	// Debian's modules are installed for this Python, whichever comes first on the path.
	const python = "/usr/bin/python3"
	if harness.Run(t, harness.Command(need.Program(t, python, "python3-ldap3"), "-c", "import ldap3")).Status != 0 {
		need.Skip(t, "ldap3 is not installed (Debian package python3-ldap3)")
	}
	site := harness.SampleSite(t)
	site.Serve()
	app := site.App("reports.example.edu", readerGroups...)
	script := site.Recipe(recipes, "Python", "python", "SECRET", app.Password, recipesCA, site.CA(), "paged_size=500", "paged_size=2")
	out := harness.Run(t, site.Command(python, "-X", "utf8", "-c", script+checkSubschema)).Want(0)
	wantWords(t, "the roster", strings.Fields(out.Stdout), "prof Paula Núñez stud Zoë Kim tutor Tam O'Neil")
}

func TestJavaRecipe(t *testing.T) {
	t.Parallel()
	need.Program(t, "javac", "default-jdk-headless")
	site := harness.SampleSite(t)
	site.Serve()
	app := site.App("reports.example.edu", "u_groups_course-read")
	harness.WriteFile(t, filepath.Join(site.WorkDir, "Groups.java"), site.Recipe(recipes, "Java", "java", "SECRET", app.Password))
	out := site.Shell(site.Recipe(recipes, "Java", "sh")).Want(0)
	wantWords(t, "stud's groups", strings.Fields(out.Stdout), cse142+" course_2016spr-info100a")
}
