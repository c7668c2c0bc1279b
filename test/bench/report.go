package main

import (
	"fmt"
	"io"
	"runtime"
	"slices"
	"text/tabwriter"
	"time"
)

// report holds the figures of one campus.
type report struct {
	people             int
	campus, conditions string

	rows                            []jobRow
	firstSync, nightlySync, slapadd usage
	disk, memory                    struct{ ours, theirs int64 }
	restart, busySync               time.Duration
	idleCompare, busyCompare        figures
	paging                          []pagingRow
}

type jobRow struct {
	job
	ours, theirs figures
}

type pagingRow struct {
	what  string
	pages []time.Duration
	grew  int64 // resident bytes
}

func table(w io.Writer, heading string) *tabwriter.Writer {
	t := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(t, "\n%s\n", heading)
	return t
}

func (r *report) print(w io.Writer) {
	fmt.Fprintf(w, "\n%s\n%s, %d cores shared by the servers and the driver\n", r.campus, r.conditions, runtime.NumCPU())

	t := table(w, "job\tgroupsd/s\tslapd/s\tgroupsd p99\tslapd p99\t\tgroupsd CPU\tslapd CPU\tshare\ttarget\t")
	for _, row := range r.rows {
		a, b := row.ours, row.theirs
		if row.target == 0 {
			fmt.Fprintf(t, "%s\t%.0f\t\t%s\t\t\t%s\t\t\t\t\n", row.title, a.perSecond, micro(a.p99), micro(a.cpu))
			continue
		}
		fmt.Fprintf(t, "%s\t%.0f\t%.0f\t%s\t%s\t%s\t%s\t%s\t%s\n", row.title, a.perSecond, b.perSecond,
			micro(a.p99), micro(b.p99), verdict(a.p99 <= b.p99), micro(a.cpu), micro(b.cpu), share(a.cpu, b.cpu, row.target))
	}
	t.Flush()

	t = table(w, "cost\tgroupsd\tslapd\tshare\ttarget\t")
	load := r.slapadd.elapsed
	fmt.Fprintf(t, "first sync, against slapadd -q\t%s\t%s\t%s\n", seconds(r.firstSync.elapsed), seconds(load), share(r.firstSync.elapsed, load, 0.5))
	fmt.Fprintf(t, "nightly sync, against the same\t%s\t%s\t%s\n", seconds(r.nightlySync.elapsed), seconds(load), share(r.nightlySync.elapsed, load, 0.25))
	fmt.Fprintf(t, "database on disk\t%s\t%s\t%s\n", mega(r.disk.ours), mega(r.disk.theirs), share(r.disk.ours, r.disk.theirs, 0.25))
	fmt.Fprintf(t, "resident memory after the jobs\t%s\t%s\t%s\n", mega(r.memory.ours), mega(r.memory.theirs), share(r.memory.ours, r.memory.theirs, 0.4))
	t.Flush()

	t = table(w, "also\tgroupsd\ttarget\t")
	fmt.Fprintf(t, "peak memory, first sync\t%s\t1000 MB\t%s\n", mega(r.firstSync.peak), verdict(r.firstSync.peak < 1e9))
	fmt.Fprintf(t, "peak memory, nightly sync\t%s\t1000 MB\t%s\n", mega(r.nightlySync.peak), verdict(r.nightlySync.peak < 1e9))
	fmt.Fprintf(t, "from a restart to the first bind\t%s\t2 s\t%s\n", seconds(r.restart), verdict(r.restart <= 2*time.Second))
	if idle, busy := r.idleCompare.p99, r.busyCompare.p99; idle > 0 {
		fmt.Fprintf(t, "compare's p99 during a sync of %s\t%s\t3 x %s\t%s\n", seconds(r.busySync), micro(busy), micro(idle), verdict(busy <= 3*idle))
	}
	t.Flush()

	if r.paging != nil {
		t = table(w, "paging through\tpages\tearly page\tlate page\tresident memory grew")
		for _, p := range r.paging {
			quarter := max(1, len(p.pages)/4)
			fmt.Fprintf(t, "%s\t%d\t%s\t%s\t%s\n", p.what, len(p.pages),
				micro(median(p.pages[:quarter])), micro(median(p.pages[len(p.pages)-quarter:])), mega(p.grew))
		}
		t.Flush()
	}
}

// printGrowth holds lookups to the same cost, and the rest to growing with the
// campus, each within a fifth.
func printGrowth(w io.Writer, from, to *report) {
	const slack = 1.2
	linear := slack * float64(to.people) / float64(from.people)
	t := table(w, fmt.Sprintf("growth\t%d people\t%d people\tfactor\ttarget\t", from.people, to.people))
	for i, row := range to.rows {
		if before := from.rows[i].ours.cpu; row.lookup {
			fmt.Fprintf(t, "%s\t%s\t%s\t%s\n", row.title, micro(before), micro(row.ours.cpu), share(row.ours.cpu, before, slack))
		}
	}
	for _, s := range []struct {
		title string
		a, b  usage
	}{{"first sync", from.firstSync, to.firstSync}, {"nightly sync", from.nightlySync, to.nightlySync}} {
		fmt.Fprintf(t, "%s\t%s\t%s\t%s\n", s.title, seconds(s.a.elapsed), seconds(s.b.elapsed), share(s.b.elapsed, s.a.elapsed, linear))
		fmt.Fprintf(t, "its peak memory\t%s\t%s\t%s\n", mega(s.a.peak), mega(s.b.peak), share(s.b.peak, s.a.peak, linear))
	}
	fmt.Fprintf(t, "resident memory\t%s\t%s\t%s\n", mega(from.memory.ours), mega(to.memory.ours), share(to.memory.ours, from.memory.ours, linear))
	t.Flush()
}

// share returns three cells: the ratio, its target and the verdict.
func share[T ~int64](a, b T, target float64) string {
	ratio := float64(a) / float64(b)
	return fmt.Sprintf("%.3f\t%.3g\t%s", ratio, target, verdict(ratio <= target))
}

func verdict(met bool) string {
	if met {
		return "met"
	}
	return "MISSED"
}

func median(d []time.Duration) time.Duration { return slices.Sorted(slices.Values(d))[len(d)/2] }

func micro(d time.Duration) string   { return fmt.Sprintf("%.1f µs", d.Seconds()*1e6) }
func seconds(d time.Duration) string { return fmt.Sprintf("%.2f s", d.Seconds()) }
func mega(n int64) string            { return fmt.Sprintf("%.1f MB", float64(n)/1e6) }
