// Package imports brings another system's groups under a stem, as hand-kept groups.
// A run is a three-way merge: it applies what changed at the source since the last
// run, and leaves what was changed here.
package imports

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/groupsd/groupsd/internal/foreign"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/edit"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// Options say where and how to import.
type Options struct {
	Stem schema.GroupID
	// Classification is that of each group that not everyone could read at the source.
	Classification schema.Classification
	// Viewers view every group, beside those whom the source names.
	Viewers []schema.Member
	// WidenRoles carries updaters and folders' admins as they are, though they view more here.
	WidenRoles bool

	Limits Limits
	// Force applies a change that has objections.
	Force  bool
	DryRun bool
}

// Report tells what a run did, or would do.
type Report struct {
	Groups      Tally `json:"groups"`
	Renamed     int   `json:"renamed"`
	Memberships Tally `json:"memberships"`
	Roles       Tally `json:"roles"`

	// Objections are the reasons why the change takes [Options.Force].
	Objections []string         `json:"objections,omitempty"`
	Findings   foreign.Findings `json:"findings,omitempty"`
	Names      []Name           `json:"-"`
}

// Tally counts things of one kind. Before is how many earlier runs had brought.
type Tally struct {
	Before  int `json:"before"`
	Added   int `json:"added"`
	Changed int `json:"changed"`
	Removed int `json:"removed"`
}

// Name gives the ID of a group of the source. It is empty if the group is not here.
type Name struct {
	Old string
	ID  schema.GroupID
}

// Run imports source as one change set. With objections and no Force it changes nothing.
func Run(ctx context.Context, v *view.View, source *foreign.Directory, opts Options) (report *Report, err error) {
	draft := func(d *view.Draft) error {
		p, err := newPlan(d.Start, source, opts)
		if err != nil {
			return err
		}
		if err := p.make(d); err != nil {
			return err
		}
		if report = p.finish(); len(report.Objections) > 0 && !opts.Force {
			d.Change = store.ChangeSet{}
		}
		return nil
	}
	if opts.DryRun {
		err = draft(&view.Draft{Start: v, Change: store.ChangeSet{Time: v.Store.Now()}})
	} else {
		_, err = v.Update(ctx, draft)
	}
	if err != nil {
		return nil, err
	}
	return report, nil
}

// plan is one run against one snapshot.
type plan struct {
	edit.Editor
	Options
	source *foreign.Directory
	report Report

	root *node // the stem
	// nodes has one for each of the source's groups, by index.
	nodes []*node
	// dropped are the groups that earlier runs made, and the source no longer has.
	dropped []*node
	// ours holds the nodes of the groups that earlier runs made.
	ours map[store.GroupNum]*node

	people     []person
	pastNetIDs func() map[store.SubjectNum][]schema.NetID
	// named is the snapshot in which each group has its new ID and its number.
	named        *store.Snapshot
	reclassified int
}

// node is one group, at the source and here.
type node struct {
	*foreign.Group
	parent   *node
	children []*node

	// here and last are nil for a group that no run has made.
	here *store.Group
	last *record

	// id is empty if the group is not to be here. fault tells why it cannot have the ID that it should.
	id        schema.GroupID
	fault     string
	pinned    bool // it keeps the ID that it has
	authority store.SubjectNum
	num       store.GroupNum

	// links are the nestings and conditions that it is to have.
	links   ties
	lacking lack
}

func newPlan(v *view.View, source *foreign.Directory, opts Options) (*plan, error) {
	if err := v.NeedAdmin("import groups"); err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(source.Groups, func(g *foreign.Group) bool { return !g.Folder && !g.Outside }) {
		return nil, refusal.New(refusal.Unwilling, "the source has no groups")
	}
	p := &plan{Editor: edit.Editor{View: v}, Options: opts, source: source, ours: map[store.GroupNum]*node{}}
	p.root = &node{id: opts.Stem, here: v.Snap.GroupByID(opts.Stem)}
	p.report.Findings = slices.Clone(source.Findings)
	byGroup := map[*foreign.Group]*node{nil: p.root}
	for _, g := range source.Groups {
		n := &node{Group: g}
		p.nodes, byGroup[g] = append(p.nodes, n), n
	}
	for _, n := range p.nodes {
		if !n.Outside {
			n.parent = byGroup[n.Parent]
			n.parent.children = append(n.parent.children, n)
		}
	}
	p.pastNetIDs = sync.OnceValue(v.Snap.PastNetIDs)
	p.findPeople()
	return p, p.recall()
}

func (p *plan) make(d *view.Draft) error {
	for _, m := range p.Viewers {
		if err := p.NeedNamed(m); err != nil {
			return err
		}
	}
	if err := p.planNames(d); err != nil {
		return err
	}
	if len(d.Change.Groups) == 0 {
		p.named = p.Snap
	} else if named, err := d.Preview(); err == nil {
		p.named = named.Snap
	} else {
		return err
	}
	p.root.num = p.named.GroupByID(p.Stem).Num
	for n := range p.placed {
		n.num = p.named.GroupByID(n.id).Num
	}
	if err := p.planLinks(); err != nil {
		return err
	}
	if err := p.merge(&d.Change, p.planRoles()); err != nil {
		return err
	}
	d.Change.Author.Process = "import:" + p.source.System
	p.guard()
	if err := p.guardViewers(&d.Change); err != nil {
		return err
	}
	return p.protectMail(d)
}

// placed yields the groups that are to be here, the dropped ones that must stay among them.
func (p *plan) placed(yield func(*node) bool) {
	for _, n := range slices.Concat(p.nodes, p.dropped) {
		if n.id != "" && !yield(n) {
			return
		}
	}
}

func (p *plan) find(kind foreign.Kind, name, format string, args ...any) {
	p.report.Findings.Add(kind, name, format, args...)
}

func (p *plan) finish() *Report {
	p.reportUnknown()
	for _, n := range p.nodes {
		if !n.Outside {
			p.report.Names = append(p.report.Names, Name{n.Name, n.id})
		}
	}
	slices.SortFunc(p.report.Names, func(a, b Name) int { return cmp.Compare(a.Old, b.Old) })
	p.report.Findings.Sort()
	return new(p.report) // a copy, so that the plan can be freed
}
