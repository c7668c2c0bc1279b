package directory

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/records"
)

// recordInquiry is one search, compare or report that may reach workforce data.
type recordInquiry struct {
	*catalog
	grant *grant // nil if the caller has none
	// tested holds the columns that the query filters, sorts or compares on, and asked those that it asks for.
	tested, asked columnSet

	reaches []*reach
	key     *records.Key
	fault   error // a value could not be decrypted, so nothing may be answered
}

// columnSet is some attributes, or all of them.
type columnSet struct {
	all   bool
	named []*schema.AttributeType
}

// reach is an inquiry's dealings with one universe.
type reach struct {
	*recordInquiry
	universe *universe
	tail     string // of a record's DN
	level    workforce.Level
	narrowed bool
	// secure is set if the query involves secure data that the level allows, and probes if it tests some.
	secure, probes bool
	// rows counts the records in the answer, and secureRows those that come with a secure value.
	rows, secureRows int
}

func inWorkforce(place schema.Place) bool {
	return place == schema.AtWorkforce || place == schema.AtUniverse || place == schema.AtRecord
}

// reachesWorkforce reports whether a search needs an inquiry.
func (v *View) reachesWorkforce(base schema.Name, scope Scope) bool {
	if scope != BaseObject && (base.Place == schema.AtBase || base.Place == schema.AtRootDSE) {
		g, err := v.grant()
		return g != nil || err != nil
	}
	return inWorkforce(base.Place)
}

// inquire returns a copy of v that knows the workforce columns, for one query.
func (v *View) inquire(q *Query) (*View, error) {
	g, errGrant := v.grant()
	c, errCatalog := v.catalog()
	if err := errors.Join(errGrant, errCatalog); err != nil {
		return nil, err
	}
	inquirer := *v
	in := &recordInquiry{catalog: c, grant: g}
	inquirer.inquiry = in
	in.noteFilter(&q.Filter)
	for _, key := range q.Sort {
		in.tested.named = append(in.tested.named, c.attribute(key.Attribute))
	}
	selected := inquirer.selectionOf(q.Attributes)
	in.asked.all = selected.user
	for _, named := range selected.named {
		in.asked.named = append(in.asked.named, named.attr)
	}
	return &inquirer, nil
}

func (in *recordInquiry) noteFilter(f *schema.Filter) {
	for i := range f.Operands {
		in.noteFilter(&f.Operands[i])
	}
	in.tested.all = in.tested.all || f.Op == schema.Extensible && f.Attribute == ""
	if attr := in.attribute(f.Attribute); attr != nil {
		in.tested.named = append(in.tested.named, attr)
	}
}

// involves reports whether set has one of u's columns of a class.
func (in *recordInquiry) involves(set columnSet, u *universe, class workforce.Class) bool {
	return slices.ContainsFunc(u.columns, func(attr *schema.AttributeType) bool {
		return in.classes[attr]&class != 0 && (set.all || slices.Contains(set.named, attr))
	})
}

// level returns the caller's level in a universe, or the zero Level.
func (v *View) level(g *grant, u workforce.Universe) workforce.Level {
	if g == nil || !slices.Contains(g.Universes, u) {
		return ""
	}
	return v.d.workforce.Config.Level(g.Role, u)
}

func errNoGrant(u workforce.Universe) error {
	return refusal.New(refusal.InsufficientAccess, "you have no workforce grant for the universe %s", u)
}

// enter returns an entry through which the caller reads a universe's records.
func (v *View) enter(u *universe) (*recordEntry, error) {
	in, level := v.inquiry, v.level(v.inquiry.grant, u.name)
	if level == "" {
		return nil, errNoGrant(u.name)
	}
	index, err := u.index(v.Snap)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(in.reaches, func(r *reach) bool { return r.universe == u }); i >= 0 {
		return &recordEntry{reach: in.reaches[i], index: index}, nil
	}
	r := &reach{recordInquiry: in, universe: u, tail: "," + u.top.dn, level: level}
	r.narrowed = level.Limited() && (in.involves(in.tested, u, workforce.Identifying) || in.involves(in.asked, u, workforce.Identifying))
	r.probes = level.Secure() && in.involves(in.tested, u, workforce.Secure)
	r.secure = r.probes || level.Secure() && in.involves(in.asked, u, workforce.Secure)
	if r.secure && u.sealed && in.key == nil {
		if in.key, err = v.d.workforce.Key.Read(v.Snap); err != nil {
			return nil, explainKey(err)
		}
	}
	in.reaches = append(in.reaches, r)
	return &recordEntry{reach: r, index: index}, nil
}

// workforceEntry is [View.entryAt] for a name under ou=workforce. The view has an inquiry.
func (v *View) workforceEntry(name schema.Name) (entry, error) {
	missing := &refusal.Error{Code: refusal.NoSuchObject, Message: "there is no such entry", MatchedDN: v.branchDN(schema.AtWorkforce)}
	u := v.inquiry.universes[workforce.Universe(name.Universe)]
	switch {
	case name.Place == schema.AtWorkforce && !name.Beyond:
		return v.d.fixed[schema.AtWorkforce], nil
	case u == nil:
		return nil, missing
	case v.level(v.inquiry.grant, u.name) == "":
		return nil, errNoGrant(u.name)
	case name.Place == schema.AtUniverse && !name.Beyond:
		return u.top, nil
	}
	e, err := v.enter(u)
	if err != nil {
		return nil, err
	}
	id, _ := uuid.Parse(name.Leaf) // no record has the ID that a failure gives
	if at, found := e.index.Find(id); found && id.String() == name.Leaf && !name.Beyond && e.set(at) {
		return e, nil
	}
	missing.MatchedDN = u.top.dn
	return nil, missing
}

// appendWorkforce adds the sections below base. Each universe has two, even if
// it is skipped, so that a cookie outlasts a change of grant.
func (v *View) appendWorkforce(sections []section, base schema.Name, scope Scope, t *term) ([]section, error) {
	if scope == BaseObject || base.Place == schema.AtRecord {
		return sections, nil
	}
	nothing := func(uint32, func(uint32, entry) bool) {}
	if base.Place == schema.AtBase {
		if sections = append(sections, single(v.d.fixed[schema.AtWorkforce])); scope == SingleLevel {
			return sections, nil
		}
	}
	for _, name := range workforce.Universes() {
		u, top, below := v.inquiry.universes[name], section(nothing), section(nothing)
		granted, isBase := v.level(v.inquiry.grant, name) != "", base.Universe == string(name)
		if granted && base.Place != schema.AtUniverse {
			top = single(u.top)
		}
		if granted && (isBase || base.Place != schema.AtUniverse && scope != SingleLevel && u.mayMatch(t)) {
			e, err := v.enter(u)
			if err != nil {
				return nil, err
			}
			below = e.section
		}
		sections = append(sections, top, below)
	}
	return sections, nil
}

// mayMatch spares a wide search for a person or a group the walk through the records.
func (u *universe) mayMatch(t *term) bool {
	_, none := planner[store.SubjectNum](func(t *term, _ bool) (store.Subjects, bool) {
		return store.Subjects{}, t.impossible(u.types, recordClasses)
	}).narrow(t, true)
	return !none
}

func (e *recordEntry) section(first uint32, visit func(uint32, entry) bool) {
	numbers := e.index.numbers
	for at, _ := slices.BinarySearch(numbers, first); at < len(numbers); at++ {
		if e.set(at) && !visit(numbers[at], e) {
			return
		}
	}
}

// diagnostic says where the query was narrowed, which depends on no record.
func (in *recordInquiry) diagnostic() string {
	var narrowed []string
	for _, r := range in.reaches {
		if r.narrowed {
			narrowed = append(narrowed, string(r.universe.name))
		}
	}
	if narrowed == nil {
		return ""
	}
	return fmt.Sprintf("%s: narrowed to your business areas (%s), since the query involves personnelNumber, employeeName or another identifying column",
		strings.Join(narrowed, ", "), strings.Join(in.grant.Agencies, ", "))
}

// explain adds the diagnostic to a refusal that narrowing may have caused.
func (in *recordInquiry) explain(err error) error {
	r, refused := errors.AsType[*refusal.Error](err)
	if note := in.diagnostic(); refused && note != "" && (r.Code == refusal.NoSuchObject || r.Code == refusal.SizeLimitExceeded) {
		return &refusal.Error{Code: r.Code, Message: r.Message + "; " + note, MatchedDN: r.MatchedDN}
	}
	return err
}

// searchWorkforce runs a search that may involve secure data twice. The first
// run sends nothing: it counts, so that the audit record is durable before the
// first value leaves, and no result need be kept in memory.
func (v *View) searchWorkforce(ctx context.Context, q *Query, w EntryWriter) (Outcome, error) {
	v, err := v.inquire(q)
	if err != nil {
		return Outcome{}, err
	}
	in := v.inquiry
	if v.mayInvolveSecure(q) {
		outcome, err := v.Search(ctx, q, rehearsal{in})
		if err = cmp.Or(in.fault, err); err != nil && refusal.CodeOf(err) != refusal.SizeLimitExceeded {
			outcome.Cookie = nil
			return outcome, in.explain(err)
		}
		if err := v.auditInquiry(ctx, AuditSearch, ""); err != nil {
			return Outcome{}, err
		}
	}
	outcome, err := v.Search(ctx, q, w)
	outcome.Diagnostic = in.diagnostic()
	v.noteUse(ctx)
	return outcome, in.explain(err)
}

func (v *View) mayInvolveSecure(q *Query) bool {
	in, filter := v.inquiry, v.compile(&q.Filter)
	for name, u := range in.universes {
		if v.level(in.grant, name).Secure() && u.mayMatch(&filter) &&
			(in.involves(in.tested, u, workforce.Secure) || in.involves(in.asked, u, workforce.Secure)) {
			return true
		}
	}
	return false
}

// rehearsal counts the records that a search would send.
type rehearsal struct{ *recordInquiry }

func (in rehearsal) WriteEntry(e *Entry) error {
	for _, r := range in.reaches {
		if e.Name[2] == r.tail {
			r.count(slices.ContainsFunc(e.Attributes, func(a Attribute) bool {
				name, _, _ := strings.Cut(a.Name, ";")
				return in.classes[in.attribute(name)]&workforce.Secure != 0
			}))
		}
	}
	return nil
}

func (r *reach) count(withSecure bool) {
	if r.rows++; withSecure {
		r.secureRows++
	}
}

func (v *View) compareWorkforce(ctx context.Context, dn, attribute, value string) (bool, error) {
	v, err := v.inquire(&Query{Filter: schema.Filter{Op: schema.Equal, Attribute: attribute}, Attributes: []string{"1.1"}})
	if err != nil {
		return false, err
	}
	in := v.inquiry
	holds, err := v.Compare(ctx, dn, attribute, value)
	if in.fault != nil {
		return false, in.fault
	}
	// That a record has no such value is an answer too.
	if len(in.reaches) > 0 && (err == nil || refusal.CodeOf(err) == refusal.NoSuchAttribute) {
		in.reaches[0].count(false)
		if err := v.auditInquiry(ctx, AuditCompare, ""); err != nil {
			return false, err
		}
	}
	v.noteUse(ctx)
	return holds, in.explain(err)
}
