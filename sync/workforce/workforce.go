// Package workforce is the job that loads each universe's records from its feed.
// No message of it holds a value from a cell.
package workforce

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/internal/screen"
	"github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/records"
	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/job"
)

// New returns the workforce job. A universe that has no feed is left
// out, unless it has records.
func New(config workforce.Config, key records.KeyFile) job.Job {
	return workforceJob{config, key}
}

type workforceJob struct {
	config workforce.Config
	key    records.KeyFile
}

func (workforceJob) Name() string { return "workforce" }

func (workforceJob) Feeds() (feeds []string) {
	for _, u := range workforce.Universes() {
		feeds = append(feeds, u.Feed())
	}
	return feeds
}

func (j workforceJob) Read(ctx context.Context, feeds *feed.Reader, today time.Time) (job.Planner, error) {
	tables := map[workforce.Universe]*table{}
	for _, u := range workforce.Universes() {
		if feeds.Has(u.Feed()) {
			t, err := readTable(ctx, feeds, j.config, u, today)
			if err != nil {
				return nil, err
			}
			tables[u] = t
		}
	}
	expected := "the feeds are " + strings.Join(j.Feeds(), ".csv, ") + ".csv"
	if strays := feeds.Strays(j.Name(), j.Feeds()); len(strays) > 0 {
		misnamed := fmt.Errorf("%s: not the name of a feed; %s", strings.Join(strays, ", "), expected)
		if len(tables) == 0 {
			return nil, misnamed
		}
		return func(p *job.Plan) error {
			p.Warnf("left out %v", misnamed)
			if err := j.plan(p, tables, today); err != nil {
				return fmt.Errorf("%w (left out: %s)", err, strings.Join(strays, ", "))
			}
			return nil
		}, nil
	}
	if len(tables) == 0 {
		return nil, errors.New("there is no workforce feed; " + expected)
	}
	return func(p *job.Plan) error { return j.plan(p, tables, today) }, nil
}

func (j workforceJob) plan(p *job.Plan, tables map[workforce.Universe]*table, today time.Time) error {
	own, all, err := gatherFindings(p.Snapshot, tables, today)
	if err != nil {
		return err
	}
	readKey := j.key.ReadOrMake
	if p.DryRun {
		readKey = j.key.ReadOrInvent
	}
	var key *records.Key
	var columns []workforce.Column
	for _, u := range workforce.Universes() {
		stored, err := records.Load(p.Snapshot, u)
		t := tables[u]
		switch {
		case err != nil:
			return err
		case t == nil && len(stored.Records) > 0:
			return fmt.Errorf("%s.csv is missing, yet the universe has records; to empty it, give a file with only the header", u.Feed())
		case t == nil:
			continue
		}
		if key == nil && (stored.KeyID != "" || slices.ContainsFunc(t.protectedColumns(all), isSecure)) {
			if key, err = readKey(p.Snapshot); err != nil {
				return err
			}
		}
		if err := t.plan(p, stored, key, own[u], all); err != nil {
			return err
		}
		columns = append(columns, t.columns...)
	}
	warnOfStrays := func(marks []string, outcome string) {
		for _, marked := range marks {
			if placeOf(columns, marked) < 0 {
				p.Warnf("no feed has the column %s that [workforce] marks; if it is misspelt, the column meant %s", marked, outcome)
			}
		}
	}
	warnOfStrays(slices.Concat(j.config.Identifying, j.config.Secure), "is not protected")
	warnOfStrays(j.config.Open, "is still protected if it looks personal")
	warnOfStrays(j.config.Text, "may be read as numbers or dates")
	return nil
}

// gatherFindings adds this run's findings to the stored ones, so that a column stays protected
// on a night when it looks harmless. A name has one class everywhere, so all has every universe's.
func gatherFindings(snap *store.Snapshot, tables map[workforce.Universe]*table, today time.Time) (own map[workforce.Universe]screen.Findings, all screen.Findings, err error) {
	own, all = map[workforce.Universe]screen.Findings{}, screen.Findings{}
	for _, u := range workforce.Universes() {
		if own[u], err = screen.Stored(snap, u, today); err != nil {
			return nil, nil, err
		}
		if t := tables[u]; t != nil {
			own[u].Add(t.findings)
		}
		all.Add(own[u])
	}
	return own, all, nil
}

func isSecure(c workforce.Column) bool { return c.Class&workforce.Secure != 0 }

func placeOf(columns []workforce.Column, name string) int {
	key := workforce.ColumnKey(name)
	return slices.IndexFunc(columns, func(c workforce.Column) bool { return workforce.ColumnKey(c.Name) == key })
}
