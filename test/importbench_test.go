package test

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/groupsd/groupsd/test/internal/harness"
)

// BenchmarkImport brings 100,000 groups with 5 million memberships of 100,000 people
// from each source, then runs again and verifies. With -short it is a hundredth of that.
// One group in a thousand has 10,000 people and the others 40; one in ten also nests the next.
func BenchmarkImport(b *testing.B) {
	count := 100_000
	if testing.Short() {
		count /= 100
	}
	size := func(g int) int {
		if g%1000 == 500 {
			return count / 10
		}
		return 40
	}
	newSite := func(b *testing.B) *harness.Site {
		site, rows := harness.NewSite(b), []string{"netid,given_name,family_name,suppression"}
		for p := range count {
			rows = append(rows, fmt.Sprintf("p%d,Given,Family,100", p))
		}
		harness.WriteFile(b, site.Path("feeds/people.csv"), strings.Join(rows, "\n")+"\n")
		site.Run("sync", "people")
		return site
	}
	measure := func(b *testing.B, site *harness.Site, args ...string) {
		for _, run := range []struct{ name, flag, says string }{
			{"first", "--all", fmt.Sprintf("%d given", count)}, {"again", "--all", nothingImported},
			{"verify", "--verify", fmt.Sprintf("%d groups compared, 0 differences", count)},
		} {
			cmd, began := site.Command(harness.Binary(b), append(args, "--stem", "old", run.flag)...), time.Now()
			out, err := cmd.CombinedOutput()
			if err != nil || !strings.Contains(string(out), run.says) {
				b.Fatalf("%s: %v: %s", cmd, err, out[max(0, len(out)-2000):])
			}
			b.ReportMetric(time.Since(began).Seconds(), run.name+"-s")
			b.ReportMetric((cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds(), run.name+"-cpu-s")
			b.ReportMetric(float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)*1024/1e6, run.name+"-MB")
			b.Logf("%s", out[strings.LastIndexByte(string(out[:len(out)-1]), '\n')+1:])
		}
	}
	b.Run("ldif", func(b *testing.B) {
		for b.Loop() {
			file, err := os.Create(filepath.Join(b.TempDir(), "old.ldif"))
			if err != nil {
				b.Fatal(err)
			}
			w := bufio.NewWriter(file)
			for g := range count {
				fmt.Fprintf(w, "dn: cn=Group %d,ou=groups,dc=old\nobjectClass: groupOfNames\ndescription: Number %[1]d\nowner: uid=p%[1]d,ou=people,dc=old\n", g)
				for m := range size(g) {
					fmt.Fprintf(w, "member: uid=p%d,ou=people,dc=old\n", (g*31+m*7919)%count)
				}
				if g%10 == 0 {
					fmt.Fprintf(w, "member: cn=Group %d,ou=groups,dc=old\n", g+1)
				}
				fmt.Fprintf(w, "\ndn: uid=p%d,ou=people,dc=old\nobjectClass: account\nuid: p%[1]d\n\n", g)
			}
			if err := errors.Join(w.Flush(), file.Close()); err != nil {
				b.Fatal(err)
			}
			measure(b, newSite(b), "import", "ldif", file.Name())
		}
	})
	b.Run("grouper", func(b *testing.B) {
		for b.Loop() {
			site := newSite(b)
			startGrouper(b, site)(strings.ReplaceAll(`
				create function uuid_of(kind text, n bigint) returns text language sql immutable as $$ select kind || lpad(n::text, 31, '0') $$;
				create view numbers as select generate_series(0, COUNT - 1)::bigint n;
				insert into grouper_stems select uuid_of('f', n), 'root', 'Folder ' || n, 'Folder' from numbers where n < COUNT / 100;
				insert into grouper_groups select uuid_of('g', n), 'Folder ' || n / 100 || ':Group ' || n, 'Group', 'Number ' || n from numbers;
				insert into grouper_members select uuid_of('p', n), n, 'campus', 'p' || n from numbers;
				insert into grouper_members select uuid_of('m', n), uuid_of('g', n), 'g:gsa' from numbers;
				create view direct as select n, (n * 31 + m * 7919) % COUNT person
					from numbers, generate_series(0, case n % 1000 when 500 then COUNT / 10 else 40 end - 1) m;
				insert into grouper_memberships select uuid_of('g', n), null, uuid_of('p', person), 'members' from direct;
				insert into grouper_memberships select uuid_of('g', n), null, uuid_of('m', n + 1), 'members' from numbers where n % 10 = 0;
				insert into grouper_memberships select uuid_of('g', n), null, uuid_of('p', n), 'admins' from numbers;
				drop table grouper_memberships_lw_v;
				create view grouper_memberships_lw_v (group_id, member_id, list_name, list_type) as
					select owner_group_id, member_id, field_id, 'list' from grouper_memberships
					union all select uuid_of('g', n - 1), uuid_of('p', person), 'members', 'list' from direct where n % 10 = 1`, "COUNT", fmt.Sprint(count)))
			measure(b, site, "import", "grouper", "--sql", "grouper")
		}
	})
}
