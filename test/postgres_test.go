package test

import (
	"errors"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/groupsd/groupsd/internal/pgtest"
	"github.com/groupsd/groupsd/test/internal/harness"
)

func TestPostgresLogins(t *testing.T) {
	t.Parallel()
	site := harness.SampleSite(t)
	site.Serve()
	secret := register(site, "PostgreSQL")
	entry := func(database string, edits ...string) string {
		return site.Recipe(recipes, "PostgreSQL", "text", append(edits, "host all", "host "+database, "SECRET", secret)...)
	}
	addr, owner := pgtest.Start(t, pgtest.Options{
		Owner: "owner", Password: "owner", Env: []string{"LDAPTLS_CACERT=" + publicCA(t, site)},
		HBA: entry("by_either") + entry("by_account", "(|(uid=$username)(mail=$username))", "(sAMAccountName=$username)"),
	})
	create := func(what, name, options string) {
		_, err := owner.Exec(t.Context(), "create "+what+" "+pgx.Identifier{name}.Sanitize()+" "+options)
		mustDo(t, err)
	}
	create("database", "by_either", "")
	create("database", "by_account", "")
	passwords := map[string]string{}
	// All but staff are in the class. ferpa has code 200, mailonly 201.
	for netid := range strings.FieldsSeq("stud ferpa mailonly staff") {
		password := site.Person(netid).Password
		for _, name := range []string{netid, netid + "@example.edu"} {
			create("role", name, "login")
			passwords[name] = password
		}
	}
	admits := func(database, typo string) (names []string) {
		for name, password := range passwords {
			config, err := pgx.ParseConfig("postgres://" + addr + "/" + database + "?sslmode=disable")
			mustDo(t, err)
			config.User, config.Password = name, password+typo
			conn, err := pgx.ConnectConfig(t.Context(), config)
			var refusal *pgconn.PgError
			if errors.As(err, &refusal) && strings.HasPrefix(refusal.Message, "LDAP authentication failed") {
				continue
			}
			mustDo(t, err)
			mustDo(t, conn.Close(t.Context()))
			names = append(names, name)
		}
		return names
	}

	wantWords(t, "uid or mail", admits("by_either", ""), "stud ferpa mailonly stud@example.edu ferpa@example.edu mailonly@example.edu")
	wantWords(t, "sAMAccountName", admits("by_account", ""), "stud ferpa mailonly")
	wantWords(t, "wrong passwords", admits("by_account", "x"), "")
	site.Run("group", "remove", "u_groups_authorizers", "app:db.example.edu")
	wantWords(t, "uid or mail, for a mere reader", admits("by_either", ""), "stud stud@example.edu")
	wantWords(t, "sAMAccountName, for a mere reader", admits("by_account", ""), "stud")
}
