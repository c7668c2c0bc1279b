// Package loader holds the jobs that make groups from any table of groups and
// NetIDs. Each has a stem to itself, and its groups are viewed by those whom it names.
package loader

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/groupsd/groupsd/internal/loaded"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/job"
)

// Folder is where the loaders' feeds stand among the others.
const Folder = "loaders"

// Jobs returns the loaders of a checked Config in order of name. After them comes a
// job for each that has left the settings, which asks to delete its groups in snap.
func Jobs(config Config, snap *store.Snapshot) (jobs []job.Job) {
	for _, name := range slices.Sorted(maps.Keys(config)) {
		jobs = append(jobs, loaderJob{name, config})
	}
	stems, _ := loaded.All(snap) // each loader fails on a row that cannot be read
	for _, stem := range stems {
		if _, set := config[stem.Loader]; !set && !config.feeds(stem) {
			jobs = append(jobs, retiredJob{stem.Loader, config})
		}
	}
	return jobs
}

// feeds reports whether a loader has that very stem. Under whatever name, it has the groups there.
func (c Config) feeds(stem loaded.Stem) bool {
	name := c.LoaderOf(stem.ID)
	return name != "" && c[name].Stem == stem.ID
}

type loaderJob struct {
	name   string
	config Config
}

func (j loaderJob) Name() string    { return j.name }
func (j loaderJob) Feeds() []string { return []string{Folder + "/" + j.name} }

func (j loaderJob) Read(ctx context.Context, feeds *feed.Reader, _ time.Time) (_ job.Planner, err error) {
	l := newListing(j.name, j.config)
	spec := feed.Spec{Feed: j.Feeds()[0], Required: []string{"group", "netid"}, Optional: []string{"display_name", "description", "parent"}}
	if l.read, err = feeds.Read(ctx, spec, l.take); err != nil {
		return nil, err
	}
	return l.plan, l.gather()
}

// retiredJob stands for a loader that the settings no longer have. Its run is always held.
type retiredJob loaderJob

func (j retiredJob) Name() string  { return j.name }
func (retiredJob) Feeds() []string { return nil }

func (j retiredJob) Read(context.Context, *feed.Reader, time.Time) (job.Planner, error) {
	return func(p *job.Plan) error {
		stems, err := loaded.All(p.Snapshot)
		groups := job.NewGroups(p, &job.Roll{})
		for _, stem := range stems {
			if stem.Loader != j.name || j.config.feeds(stem) {
				continue
			}
			p.Holdf("[loaders.%s] has left the settings, so its groups under %s are no longer fed: approve to delete them, or put it back", j.name, stem.ID)
			loaded.Stems.Delete(p.Change, string(stem.ID))
			for _, g := range groupsUnder(p.Snapshot, stem.ID) {
				groups.Remove(g)
			}
		}
		groups.Prune("")
		return err
	}, nil
}
