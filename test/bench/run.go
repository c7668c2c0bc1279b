package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"path/filepath"
	"slices"
	"time"

	"github.com/groupsd/groupsd/internal/campus"
	"github.com/groupsd/groupsd/schema"
)

// trial is one campus on both servers.
type trial struct {
	options
	report
	site         site
	model        *model
	ours, theirs *server
}

func run(ctx context.Context, o options, dir string, people int) (*report, error) {
	t := &trial{options: o, site: site{o.groupsd, filepath.Join(dir, "groupsd"), people}}
	t.people, t.conditions = people, fmt.Sprintf("%d connections, %v a job", o.connections, o.perJob)
	slapd, err := newSlapdSite(filepath.Join(dir, "slapd"))
	if err != nil {
		return nil, err
	}
	secret, err := t.loadGroupsd(ctx)
	if err != nil {
		return nil, err
	}
	if err := t.loadSlapd(ctx, slapd, secret); err != nil {
		return nil, err
	}

	began := time.Now()
	if t.ours, err = t.site.serve(ctx, secret); err != nil {
		return nil, err
	}
	defer t.ours.stop()
	t.restart = time.Since(began)
	if t.theirs, err = slapd.serve(ctx, secret); err != nil {
		return nil, err
	}
	defer t.theirs.stop()

	// The sync comes last, since it changes the campus.
	for _, step := range []func(context.Context) error{t.runJobs, t.pageThrough, t.compareDuringSync} {
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	r := t.report // a copy, so that the model can be freed
	return &r, nil
}

// loadGroupsd returns the secret of the reader, an application that may view
// the fed groups and has no other right.
func (t *trial) loadGroupsd(ctx context.Context) (secret string, err error) {
	log.Printf("syncing %d people", t.people)
	if t.firstSync, err = t.site.firstSync(ctx); err != nil {
		return "", err
	}
	if t.disk.ours, err = diskUsed(t.site.dir); err != nil {
		return "", err
	}
	if t.nightlySync, err = t.site.nightlySync(ctx); err != nil {
		return "", err
	}
	return t.site.addApp(ctx, "reader", schema.CourseReaders, schema.AffiliationReaders,
		schema.FacultyReaders, schema.StaffReaders, schema.StudentEmpReaders)
}

func (t *trial) loadSlapd(ctx context.Context, slapd slapdSite, readerSecret string) error {
	log.Print("loading slapd")
	secret, err := t.site.addApp(ctx, "dumper", schema.Admins, schema.Unsuppressed)
	if err != nil {
		return err
	}
	source, err := t.site.serve(ctx, readerSecret)
	if err != nil {
		return err
	}
	t.model, err = dump(source.address, bindRequest(dumperDN, secret), slapd.ldif(), readerSecret)
	source.stop()
	if err != nil {
		return err
	}
	if err := t.model.readCodes(filepath.Join(t.site.dir, "feeds", "people.csv")); err != nil {
		return err
	}
	t.campus = fmt.Sprintf("%d people, %d groups, %d memberships; largest group %d, students %d",
		len(t.model.people), len(t.model.groups), t.model.memberships, len(t.model.largest.members), len(t.model.students.members))
	if t.slapadd, err = slapd.load(ctx); err != nil {
		return err
	}
	t.disk.theirs, err = diskUsed(slapd.database())
	return err
}

func (t *trial) runJobs(ctx context.Context) (err error) {
	for _, j := range jobs {
		if !t.jobs.MatchString(j.name) {
			continue
		}
		log.Print(j.title)
		loads := []load{j.load(t.model, t.ours)}
		if j.target > 0 {
			loads = append(loads, j.load(t.model, t.theirs))
		}
		measured, err := measure(ctx, t.options, loads...)
		if err != nil {
			return fmt.Errorf("%s, %w", j.name, err)
		}
		row := jobRow{job: j, ours: measured[0]}
		if j.target > 0 {
			row.theirs = measured[1]
		}
		t.rows = append(t.rows, row)
	}
	if t.memory.ours, err = t.ours.resident(); err != nil {
		return err
	}
	t.memory.theirs, err = t.theirs.resident()
	return err
}

func (t *trial) pageThrough(context.Context) error {
	if !t.jobs.MatchString(pagingJob) {
		return nil
	}
	log.Print("paging")
	var c client
	if err := c.dial(t.ours.address, t.ours.bind); err != nil {
		return err
	}
	defer c.close()
	shown := 0
	for _, p := range t.model.people {
		if p.shownBy(t.ours) {
			shown++
		}
	}
	for _, all := range []struct {
		what, base, class string
		want              int
	}{{"people", peopleDN, "inetOrgPerson", shown}, {"groups", groupsDN, "groupOfNames", len(t.model.groups)}} {
		before, errBefore := t.ours.resident()
		entries := 0
		took, err := c.page(searchOperation(all.base, scopeSubtree, equal("objectClass", all.class), "cn", "mail"), func(entry) { entries++ })
		after, errAfter := t.ours.resident()
		if err := errors.Join(err, errBefore, errAfter); err != nil {
			return err
		}
		if entries != all.want {
			return fmt.Errorf("paging gave %d %s, not %d", entries, all.what, all.want)
		}
		t.paging = append(t.paging, pagingRow{all.what, took, after - before})
	}
	return nil
}

// compareDuringSync asks about a person whose groups the night does not change.
func (t *trial) compareDuringSync(ctx context.Context) error {
	if !t.jobs.MatchString(syncingJob) {
		return nil
	}
	log.Print("comparing during a sync")
	l := load{server: t.ours}
	student := t.model.byDN[personDN(campus.Student)]
	for _, g := range append(slices.Clip(student.groups), t.model.largest) {
		l.pieces = append(l.pieces, []probe{draw{server: t.ours}.compareMember(g, student)})
	}
	if err := t.site.writeFeeds(true); err != nil {
		return err
	}
	idle, err := measure(ctx, t.options, l)
	if err != nil {
		return err
	}
	syncing, done := context.WithCancel(ctx)
	synced := make(chan error)
	go func() {
		_, err := t.site.sync(ctx)
		done()
		synced <- err
	}()
	busy, err := l.drive(syncing, t.connections, false)
	if err = errors.Join(err, <-synced); err != nil {
		return err
	}
	t.idleCompare, t.busyCompare, t.busySync = idle[0], busy.figures(0), busy.elapsed
	return nil
}
