// Package tree is the LDAP tree: which entries a caller finds, what they hold, and
// which of them a search must look at.
package tree

import (
	"context"
	"fmt"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/query"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
)

// Mount is a branch that another package keeps.
type Mount interface {
	// Reaches reports whether a request from base may find any of its entries.
	Reaches(v *view.View, base schema.Name, scope query.Scope) bool
	// Graft returns the branch for one such request.
	Graft(v *view.View, q *query.Query) (query.Graft, error)
	// Subschema returns that of the whole tree, with the branch's attributes.
	Subschema(v *view.View) (query.Item, error)
}

// Settings configure a [Tree].
type Settings struct {
	Engine  *query.Engine
	Version string
	// PersonSizeLimit and AppSizeLimit bound the entries of one search. 0: no limit.
	PersonSizeLimit, AppSizeLimit int
	Mount                         Mount // may be nil
}

// Tree holds the entries that no change affects. It is safe for concurrent use.
type Tree struct {
	Settings
	rootDSE, base, people, groups, apps *query.Fixed
}

// New returns the tree of the engine's site.
func New(s Settings) *Tree {
	base := s.Engine.Site.Base()
	return &Tree{s, rootDSE(base, s.Version), baseEntry(s.Engine.Site), query.Unit("people", base), query.Unit("groups", base), query.Unit("apps", base)}
}

// caller turns one caller's view into entries.
type caller struct{ *view.View }

// Reader is the tree as one caller sees it. It implements [query.Tree].
type Reader struct {
	caller
	tree  *Tree
	graft query.Graft // set for a request that reaches the mount
}

// Reader returns the tree that v shows.
func (t *Tree) Reader(v *view.View) Reader { return Reader{caller: caller{v}, tree: t} }

// Search sends w the entries that the caller sees and that match q. It does not keep q.
func (r *Reader) Search(ctx context.Context, q *query.Query, w query.EntryWriter) (query.Outcome, error) {
	base, err := r.Locate(q.Base)
	if err != nil {
		return query.Outcome{}, err
	}
	if !r.reachesMount(base, q.Scope) {
		return r.tree.Engine.Search(ctx, r, base, q, w)
	}
	wider, err := r.grafted(q)
	if err != nil {
		return query.Outcome{}, err
	}
	return wider.graft.Search(ctx, w, func(w query.EntryWriter) (query.Outcome, error) { return r.tree.Engine.Search(ctx, wider, base, q, w) })
}

// Compare reports whether an entry, as the caller sees it, has a value.
func (r *Reader) Compare(ctx context.Context, dn, attribute, value string) (bool, error) {
	name, err := r.Locate(dn)
	if err != nil {
		return false, err
	}
	if !r.reachesMount(name, query.BaseObject) {
		return r.compare(name, attribute, value)
	}
	wider, err := r.grafted(&query.Query{Filter: schema.Filter{Op: schema.Equal, Attribute: attribute}, Attributes: []string{"1.1"}})
	if err != nil {
		return false, err
	}
	return wider.graft.Compare(ctx, func() (bool, error) { return wider.compare(name, attribute, value) })
}

func (r *Reader) compare(name schema.Name, attribute, value string) (bool, error) {
	e, err := r.entryAt(name)
	if err != nil {
		return false, err
	}
	return r.tree.Engine.Compare(r, e, attribute, value)
}

func (r *Reader) reachesMount(base schema.Name, scope query.Scope) bool {
	return r.tree.Mount != nil && r.tree.Mount.Reaches(r.View, base, scope)
}

func (r *Reader) grafted(q *query.Query) (*Reader, error) {
	graft, err := r.tree.Mount.Graft(r.View, q)
	return &Reader{r.caller, r.tree, graft}, err
}

// branches appends those under the base, in the order in which a search sends them.
func (r *Reader) branches(room []query.Branch) []query.Branch {
	if room = append(room, people{r}, groups{r}, apps{r}); r.graft != nil {
		return append(room, r.graft)
	}
	return room
}

// entryAt returns the entry with a name. A hidden one fails like a missing one.
func (r *Reader) entryAt(name schema.Name) (query.Item, error) {
	e, exact, err := r.find(name)
	if err != nil || exact && !name.Beyond {
		return e, err
	}
	missing := refusal.New(refusal.NoSuchObject, "there is no such entry")
	if e != nil {
		missing.MatchedDN = query.DN(e)
	}
	return nil, missing
}

// find is [query.Branch.Find] for the whole tree.
func (r *Reader) find(name schema.Name) (e query.Item, exact bool, err error) {
	switch {
	case name.Place == schema.Outside:
		return nil, false, nil
	case name.Place == schema.AtRootDSE:
		return r.tree.rootDSE, true, nil
	case name.Place == schema.AtSubschema && r.tree.Mount == nil:
		return query.Subschema(nil, nil), true, nil
	case name.Place == schema.AtSubschema:
		e, err = r.tree.Mount.Subschema(r.View)
		return e, true, err
	}
	for _, branch := range r.branches(make([]query.Branch, 0, 4)) {
		if e, exact, err = branch.Find(name); e != nil || err != nil {
			return e, exact, err
		}
	}
	return r.tree.base, name.Place == schema.AtBase, nil
}

// Sections implements [query.Tree].
func (r *Reader) Sections(base schema.Name, scope query.Scope, t *query.Term) (sections []query.Section, err error) {
	e, err := r.entryAt(base)
	switch {
	case err != nil:
		return nil, err
	case scope == query.BaseObject:
		return []query.Section{query.Single(e)}, nil
	case base.Place == schema.AtRootDSE:
		// RFC 4512, section 5.1: the root DSE is never part of a wider search.
		if err := r.NeedBound(); err != nil || scope == query.SingleLevel {
			return []query.Section{query.Single(r.tree.base)}, err
		}
		return r.Sections(schema.Name{Place: schema.AtBase}, query.WholeSubtree, t)
	case scope == query.WholeSubtree:
		sections = append(sections, query.Single(e))
	}
	for _, branch := range r.branches(make([]query.Branch, 0, 4)) {
		if base.Place == schema.AtBase {
			sections = append(sections, query.Single(branch.Top()))
		}
		if sections, err = branch.Below(sections, base, scope, t); err != nil {
			return nil, err
		}
	}
	return sections, nil
}

// Attribute implements [query.Vocabulary].
func (r *Reader) Attribute(name string) *schema.AttributeType {
	if r.graft != nil {
		return r.graft.Attribute(name)
	}
	return schema.LookupAttribute(name)
}

// SizeLimit implements [query.Tree].
func (r *Reader) SizeLimit() int {
	switch {
	case r.Me == nil:
		return 0
	case r.Me.Kind == schema.PersonMember:
		return r.tree.PersonSizeLimit
	}
	return r.tree.AppSizeLimit
}

// Paging implements [query.Tree].
func (r *Reader) Paging() query.Paging {
	author, key := r.Author(), r.Snap.SiteKey()
	return query.Paging{Asker: fmt.Sprint(author.Subject, author.Via != 0), Key: key[:], Orders: r.Orders()}
}

// Fault implements [query.Tree].
func (r *Reader) Fault() error {
	if r.graft != nil {
		return r.graft.Fault()
	}
	return nil
}
