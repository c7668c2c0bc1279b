package workforce

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/groupsd/groupsd/schema"
	wf "github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/server/directory/internal/query"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
)

// Reaches reports whether a request may find workforce entries. A wide search does only with a grant.
func (d *Data) Reaches(v *view.View, base schema.Name, scope query.Scope) bool {
	if scope != query.BaseObject && (base.Place == schema.AtBase || base.Place == schema.AtRootDSE) {
		g, err := d.Desk(v).ownGrant()
		return g != nil || err != nil
	}
	return inBranch(base.Place)
}

func inBranch(place schema.Place) bool {
	return place == schema.AtWorkforce || place == schema.AtUniverse || place == schema.AtRecord
}

// Graft returns the branch for one request.
func (d *Data) Graft(v *view.View, q *query.Query) (query.Graft, error) { return d.Desk(v).inquire(q) }

// Subschema follows the columns that are loaded.
func (d *Data) Subschema(v *view.View) (query.Item, error) {
	c, err := d.catalogOf(v.Snap)
	if err != nil {
		return nil, err
	}
	return c.subschema, nil
}

func (in *inquiry) Top() query.Item { return in.data.top }

func (in *inquiry) Fault() error { return in.fault }

func (in *inquiry) Find(name schema.Name) (query.Item, bool, error) {
	u := in.universes[wf.Universe(name.Universe)]
	switch {
	case !inBranch(name.Place):
		return nil, false, nil
	case u == nil:
		return in.Top(), name.Place == schema.AtWorkforce, nil
	case !in.grant.reading(u.name).Granted():
		return nil, false, errNoGrant(u.name)
	case name.Place == schema.AtUniverse && !name.Beyond:
		return u.top, true, nil
	}
	e, err := in.enter(u)
	if err != nil {
		return nil, false, err
	}
	id, _ := uuid.Parse(name.Leaf) // no record has the ID that a failure gives
	if at, found := e.index.Find(id); found && id.String() == name.Leaf && !name.Beyond && e.set(at) {
		return e, true, nil
	}
	return u.top, false, nil
}

// Below gives each universe two sections, even if it is skipped, so that a cookie
// outlasts a change of grant.
func (in *inquiry) Below(sections []query.Section, base schema.Name, scope query.Scope, t *query.Term) ([]query.Section, error) {
	if base.Place == schema.AtRecord || base.Place == schema.AtBase && scope == query.SingleLevel {
		return sections, nil
	}
	var nothing query.Section = func(uint32, func(uint32, query.Item) bool) {}
	for _, name := range wf.Universes() {
		u, top, below := in.universes[name], nothing, nothing
		granted, isBase := in.grant.reading(name).Granted(), base.Universe == string(name)
		if granted && base.Place != schema.AtUniverse {
			top = query.Single(u.top)
		}
		// A wide search for a person or a group is spared the walk through the records.
		if granted && (isBase || base.Place != schema.AtUniverse && scope != query.SingleLevel && t.MayMatch(u.types, recordClasses)) {
			e, err := in.enter(u)
			if err != nil {
				return nil, err
			}
			below = e.section
		}
		sections = append(sections, top, below)
	}
	return sections, nil
}

// Search runs a search that may involve secure data twice. The first run sends
// nothing: it counts, so that the audit record is durable before the first value
// leaves, and no result need be kept in memory.
func (in *inquiry) Search(ctx context.Context, w query.EntryWriter, run func(query.EntryWriter) (query.Outcome, error)) (query.Outcome, error) {
	if in.mayInvolveSecure() {
		outcome, err := run(rehearsal{in})
		if err = cmp.Or(in.fault, err); err != nil && refusal.CodeOf(err) != refusal.SizeLimitExceeded {
			outcome.Cookie = nil
			return outcome, in.explain(err)
		}
		if err := in.record(ctx, AuditSearch, ""); err != nil {
			return query.Outcome{}, err
		}
	}
	outcome, err := run(w)
	outcome.Diagnostic = in.diagnostic()
	in.noteUse(ctx)
	return outcome, in.explain(err)
}

func (in *inquiry) mayInvolveSecure() bool {
	filter := in.data.engine.Compile(in, in.filter)
	for name, u := range in.universes {
		if in.grant.reading(name).Secure() && filter.MayMatch(u.types, recordClasses) &&
			(in.involves(in.tested, u, wf.Secure) || in.involves(in.asked, u, wf.Secure)) {
			return true
		}
	}
	return false
}

// rehearsal counts the records that a search would send.
type rehearsal struct{ *inquiry }

func (in rehearsal) WriteEntry(e *query.Entry) error {
	for _, r := range in.reaches {
		if e.Name[2] == r.tail {
			r.count(slices.ContainsFunc(e.Attributes, func(a query.Attribute) bool {
				name, _, _ := strings.Cut(a.Name, ";")
				return in.classes[in.Attribute(name)]&wf.Secure != 0
			}))
		}
	}
	return nil
}

func (in *inquiry) Compare(ctx context.Context, run func() (bool, error)) (bool, error) {
	holds, err := run()
	if in.fault != nil {
		return false, in.fault
	}
	// That a record has no such value is an answer too.
	if len(in.reaches) > 0 && (err == nil || refusal.CodeOf(err) == refusal.NoSuchAttribute) {
		in.reaches[0].count(false)
		if err := in.record(ctx, AuditCompare, ""); err != nil {
			return false, err
		}
	}
	in.noteUse(ctx)
	return holds, in.explain(err)
}
