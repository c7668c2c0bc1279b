package sqlfeed

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/internal/pgtest"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/sync/course"
	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/internal/jobtest"
	"github.com/groupsd/groupsd/sync/job"
)

func TestPostgres(t *testing.T) {
	const password = "s3cret/@ #x"
	addr, conn := pgtest.Start(t, pgtest.Options{Owner: "feeds", Password: password})
	url := "postgres://feeds@" + addr + "/postgres"
	c := jobtest.New(t)
	c.Jobs = []job.Job{course.New(course.DefaultConfig())}
	c.Check(os.WriteFile(filepath.Join(c.Dir, "password"), []byte(password+"\n"), 0o600))
	execute := func(sql string) {
		_, err := conn.Exec(t.Context(), sql)
		c.Check(err)
	}
	execute(`create table terms (year numeric(7,3), quarter text, first_day date, last_day timestamp);
		create table enrollments (year float8, quarter char(5), curriculum text, course_number numeric(6,3), section text, netid text, role text)`)
	for _, name := range []string{"terms", "enrollments"} {
		_, err := conn.PgConn().CopyFrom(t.Context(), strings.NewReader(c.Read(name)), "copy "+name+" from stdin csv header")
		c.Check(err)
	}
	files := c.Source
	use := func(d Database) {
		c.Source = Source{Config: Config{"sdb": d}, Files: files, Dir: c.Dir, Zone: time.FixedZone("", -8*3600)}
	}
	queries := func(q map[string]string) Database { return Database{URL: url, PasswordFile: "password", Queries: q} }
	open := func(q map[string]string) *feed.Reader {
		use(queries(q))
		set, err := c.Source.Open(t.Context())
		c.Check(err)
		t.Cleanup(func() { c.Check(set.Close()) })
		return &feed.Reader{Set: set, Config: feed.DefaultConfig()}
	}

	t.Run("queries give what files do", func(t *testing.T) {
		c.Sync("course", job.Applied)
		use(queries(map[string]string{"terms": "table terms", "enrollments": "table enrollments"}))
		report := c.Sync("course", job.Unchanged)
		if f := report.Feeds[2]; f.Name != "enrollments (sql.sdb)" || f.Rows != 8 || f.Invalid != 0 || f.Time.Before(report.Started) {
			t.Errorf("%+v", f)
		}
	})
	t.Run("a failure applies nothing and shows no password", func(t *testing.T) {
		one := func(query string) map[string]string { return map[string]string{"enrollments": query} }
		slow := queries(one("select pg_sleep(60)"))
		slow.Timeout = schema.Duration(50 * time.Millisecond)
		for cause, d := range map[string]Database{
			"division by zero": queries(one(`select 2016 as year, 'win' as quarter, 'CSE' as curriculum, 142 as course_number, 'A' as section,
				's' || n as netid, 'student' as role, 1/(5000-n) from generate_series(1, 5000) n`)),
			"read-only":             queries(one("delete from enrollments returning *")),
			"required column":       queries(one("select 1")),
			"timeout setting":       slow,
			"authentication failed": {URL: strings.Replace(url, "@", ":s3cret@", 1), Queries: one("select 1")},
			"sslmode":               {URL: url + "?password=s3cret&sslmode=never", Queries: one("select 1")},
		} {
			use(d)
			got := c.Sync("course", job.Failed).Error
			if !strings.Contains(got, cause) || strings.Contains(got, "s3cret") {
				t.Errorf("got %q, want %q", got, cause)
			}
		}
		c.Want("course_2016win-cse142a", "ferpa mailonly prof stud tutor")
	})
	t.Run("values", func(t *testing.T) {
		var got []string
		_, err := open(map[string]string{"x": `select null as a, true, 2.50, 1e6::float8, 0.1::float4, 'infinity'::date,
			'2015-07-01 02:00+00'::timestamptz, '2015-07-01 02:00'::timestamp, '\xff'::bytea, 'Zoë'`,
		}).Read(t.Context(), feed.Spec{Feed: "x", Required: []string{"a"}}, func(r *feed.Row) { got = slices.Collect(r.Cells()) })
		if want := "|Y|2.50|1000000|0.1|9999-12-31|2015-06-30 18:00:00|2015-07-01 02:00:00|ff|Zoë"; err != nil || strings.Join(got, "|") != want {
			t.Errorf("got %q, %v", got, err)
		}
	})
	firstRow := func(url, query string, zone *time.Location) string {
		d := Database{URL: url, PasswordFile: "password", Queries: map[string]string{"x": query}}
		cells, err := readRow(t, Source{Config: Config{"sdb": d}, Files: files, Dir: c.Dir, Zone: zone})
		c.Check(err)
		return strings.Join(cells, "|")
	}
	t.Run("a database that is not in UTF-8", func(t *testing.T) {
		execute("create database western encoding 'LATIN1' template template0")
		western := strings.TrimSuffix(url, "postgres") + "western"
		for url, query := range map[string]string{
			western: `select 'N' || chr(250) || chr(241) || 'ez' as a where length('ñ') = 1`,
			// UTF-8 that was stored as if it were LATIN1.
			western + "?client_encoding=LATIN1": `select E'N\xc3\xba\xc3\xb1ez' as a`,
		} {
			if got := firstRow(url, query, time.UTC); got != "Núñez" {
				t.Errorf("%s gave %q", url, got)
			}
		}
	})
	t.Run("far dates", func(t *testing.T) {
		const query = `select '9999-12-31 23:59:59+00'::timestamptz as a, '20000-01-01'::date, '294276-01-01'::timestamp,
			'0001-01-01 00:00+00'::timestamptz, '4713-01-01 BC'::date`
		for hours, first := range map[int]string{-8: "9999-12-31 15:59:59", 1: "9999-12-31", 13: "9999-12-31"} {
			if got, want := firstRow(url, query, time.FixedZone("", hours*3600)), first+"|9999-12-31|9999-12-31|0001-01-01|1000-01-01"; got != want {
				t.Errorf("at UTC%+d: got %s, want %s", hours, got, want)
			}
		}
	})
	t.Run("a feed can be opened twice over", func(t *testing.T) {
		var got []string
		_, err := open(map[string]string{"x": `select * from (values ('7/1/2015', 'a'), ('6/30/2017', 'b')) v(d, n)`}).
			Read(t.Context(), feed.Spec{Feed: "x", Required: []string{"d", "n"}, Dates: []string{"d"}},
				func(r *feed.Row) { got = append(got, r.Date("d").Format(time.DateOnly), r.Text("n")) })
		if err != nil || strings.Join(got, " ") != "2015-07-01 a 2017-06-30 b" {
			t.Errorf("got %q, %v", got, err)
		}
	})
	t.Run("one snapshot", func(t *testing.T) {
		reader := open(map[string]string{"terms": "table terms", "enrollments": "table enrollments"})
		for name, want := range map[string]int{"terms": 6, "enrollments": 8} {
			read, err := reader.Read(t.Context(), feed.Spec{Feed: name, Required: []string{"year"}}, func(*feed.Row) {})
			if err != nil || read.Rows != want {
				t.Errorf("%s has %d rows, %v", name, read.Rows, err)
			}
			execute("delete from terms; delete from enrollments")
		}
	})
}

// readRow returns the last row of the feed x, which has a column a.
func readRow(t *testing.T, source Source) (cells []string, err error) {
	set, err := source.Open(t.Context())
	if err != nil {
		return nil, err
	}
	defer set.Close()
	reader := &feed.Reader{Set: set, Config: feed.DefaultConfig()}
	_, err = reader.Read(t.Context(), feed.Spec{Feed: "x", Required: []string{"a"}}, func(r *feed.Row) { cells = slices.Collect(r.Cells()) })
	return cells, err
}

func TestConfig(t *testing.T) {
	for _, url := range []string{"", "mysql://u:s3cret@h", "postgres://u:s3cret/x@h", "postgres://u:1/s3cret@h", "password=s3cret"} {
		if err := (Config{"a": {URL: url}}).Validate(); err == nil || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%q: %v", url, err)
		}
	}
	d := Database{URL: "sqlserver://u@h?database=hr", Queries: map[string]string{"peeple": "select 1"}}
	if one := (Config{"a": d}); one.Validate() != nil || one.Covers([]string{"people"}) == nil || (Config{"a": d, "b": d}).Validate() == nil {
		t.Error("a misspelt feed and a feed with two queries should be the only faults")
	}
}
