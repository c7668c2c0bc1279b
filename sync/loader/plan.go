package loader

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/groupsd/groupsd/internal/loaded"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/job"
)

func (l *listing) plan(p *job.Plan) error {
	was, present, err := l.claim(p)
	if err != nil {
		return err
	}
	renamed, err := l.roll.Renamed(p.Snapshot, l.read.NetIDTime)
	if err != nil {
		return err
	}
	class, _ := l.classification()
	groups, shelter := job.NewGroups(p, &l.roll), l.sheltering(p.Snapshot)
	var strangers job.Unmatched
	fed := map[schema.GroupID]bool{}
	for _, n := range l.nodes {
		if !n.listed || n.inContest() {
			continue
		}
		members := renamed.Present(n.members)
		groups.Set(job.Group{
			ID: n.id, Kind: schema.LoaderGroup, Members: members, Keep: shelter.keeper(p.Snapshot.GroupByID(n.id)),
			Profile: l.profile(n, class, p.Snapshot.GroupByID(n.id)),
		})
		fed[n.id] = true
		if len(n.children) == 0 {
			groups.CountStrangers(&strangers, members)
		}
	}
	// Backward, each group comes after those under it, and stays while one of them does.
	var dropped []*store.Group
	needed := map[schema.GroupID]bool{}
	for _, g := range slices.Backward(present) {
		switch {
		case fed[g.ID] || l.contests(g.ID):
		case needed[g.ID] || g.ID.Within(l.Stem) && shelter.spares(g):
			groups.Set(job.Group{ID: g.ID, Kind: g.Kind, Keep: shelter.keeper(g)})
			p.Skip("removals of groups that an invalid row may stand for", 1)
		default:
			dropped = append(dropped, g)
			continue
		}
		needed[g.ID.Parent()] = true
	}
	sight := l.planSight(p, was, class, present, dropped)
	for _, g := range dropped {
		groups.Remove(g)
	}
	groups.Prune("")

	p.Skip("rows without a group", l.groupless)
	strangers.Warn(&p.Account, l.read.Name+": NetIDs that the people feed lacks")
	for _, warning := range l.warnings {
		p.Warnf("%s", warning)
	}
	if now := (loaded.Stem{ID: l.Stem, Loader: l.name, Viewers: sight.named}); now.ID != was.ID || now.Loader != was.Loader || !maps.Equal(now.Viewers, was.Viewers) {
		return loaded.Stems.Put(p.Change, string(now.ID), now)
	}
	return nil
}

// contests reports whether two names give id, or an ID that it stands under.
func (l *listing) contests(id schema.GroupID) bool {
	for ; id != ""; id = id.Parent() {
		if n := l.byID[id]; n != nil {
			return n.inContest()
		}
	}
	return false
}

// profile keeps the words that a group has, where only an invalid row may give them.
func (l *listing) profile(n *node, class schema.Classification, have *store.Group) *schema.Profile {
	profile := &schema.Profile{DisplayName: n.displayName, Description: n.description, Notice: l.Notice, Classification: class}
	if have != nil && n.doubted {
		profile.DisplayName, profile.Description = cmp.Or(n.displayName, have.DisplayName), cmp.Or(n.description, have.Description)
	}
	profile.DisplayName = cmp.Or(profile.DisplayName, n.name)
	return profile
}

// claim checks that the stem is the loader's to feed. It returns the loader as of its
// last run, and the groups that it has now, in order of ID under each stem.
func (l *listing) claim(p *job.Plan) (was loaded.Stem, present []*store.Group, err error) {
	stems, err := loaded.All(p.Snapshot)
	if err != nil {
		return was, nil, err
	}
	for _, stem := range stems {
		switch {
		case stem.ID == l.Stem:
			was, present = stem, append(present, groupsUnder(p.Snapshot, stem.ID)...)
		case stem.Loader == l.name && !l.config.feeds(stem):
			p.Holdf("its stem has changed from %s to %s: approve to delete the groups under the old one, or put it back", stem.ID, l.Stem)
			loaded.Stems.Delete(p.Change, string(stem.ID))
			if present = append(present, groupsUnder(p.Snapshot, stem.ID)...); was.ID == "" {
				was = stem
			}
		case overlap(stem.ID, l.Stem):
			return was, nil, fmt.Errorf("its stem %s overlaps %s, where the loader %s still has groups: run that job, and approve their deletion", l.Stem, stem.ID, stem.Loader)
		}
	}
	for id := l.Stem; id != ""; id = id.Parent() {
		if g := p.Snapshot.GroupByID(id); g != nil && (g.Kind == schema.ExceptionalGroup || g.Kind.Fed() && g.Kind != schema.FedStem) {
			return was, nil, fmt.Errorf("its groups cannot stand under %s, since %s groups are never stems", id, g.Kind)
		}
	}
	return was, present, nil
}

func groupsUnder(snap *store.Snapshot, stem schema.GroupID) (groups []*store.Group) {
	for g := range snap.Under(stem) {
		if g.Kind == schema.LoaderGroup {
			groups = append(groups, g)
		}
	}
	return groups
}
