package workforce

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
	wf "github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/query"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/store/records"
)

// inquiry is one search, compare or report that may reach workforce data.
type inquiry struct {
	Desk
	*catalog
	filter *schema.Filter
	grant  *grant // nil if the caller has none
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
	*inquiry
	universe *universe
	tail     string // of a record's DN
	reading  policy.Reading
	// secure is set if the query involves secure data that the level allows, and probes if it tests some.
	secure, probes bool
	// rows counts the records in the answer, and secureRows those that come with a secure value.
	rows, secureRows int
}

func (v Desk) inquire(q *query.Query) (*inquiry, error) {
	g, errGrant := v.ownGrant()
	c, errCatalog := v.data.catalogOf(v.Snap)
	if err := errors.Join(errGrant, errCatalog); err != nil {
		return nil, err
	}
	in := &inquiry{Desk: v, catalog: c, grant: g, filter: &q.Filter}
	in.noteFilter(&q.Filter)
	for _, key := range q.Sort {
		in.tested.named = append(in.tested.named, c.Attribute(key.Attribute))
	}
	in.asked.named, in.asked.all = query.Asked(in, q.Attributes)
	return in, nil
}

// Resolve implements [query.Vocabulary]. No column names a person or a group of the tree.
func (in *inquiry) Resolve(*schema.AttributeType, string, schema.Name) query.Referent {
	return query.Referent{}
}

func (in *inquiry) noteFilter(f *schema.Filter) {
	for i := range f.Operands {
		in.noteFilter(&f.Operands[i])
	}
	in.tested.all = in.tested.all || f.Op == schema.Extensible && f.Attribute == ""
	if attr := in.Attribute(f.Attribute); attr != nil {
		in.tested.named = append(in.tested.named, attr)
	}
}

// involves reports whether set has one of u's columns of a class.
func (in *inquiry) involves(set columnSet, u *universe, class wf.Class) bool {
	return slices.ContainsFunc(u.columns, func(attr *schema.AttributeType) bool {
		return in.classes[attr]&class != 0 && (set.all || slices.Contains(set.named, attr))
	})
}

func errNoGrant(u wf.Universe) error {
	return refusal.New(refusal.InsufficientAccess, "you have no workforce grant for the universe %s", u)
}

// enter returns an entry through which the caller reads a universe's records.
func (in *inquiry) enter(u *universe) (*recordEntry, error) {
	reading := in.grant.reading(u.name)
	if !reading.Granted() {
		return nil, errNoGrant(u.name)
	}
	index, err := u.index(in.Snap)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(in.reaches, func(r *reach) bool { return r.universe == u }); i >= 0 {
		return &recordEntry{reach: in.reaches[i], index: index}, nil
	}
	r := &reach{inquiry: in, universe: u, tail: "," + query.DN(u.top), reading: reading}
	if in.involves(in.tested, u, wf.Identifying) || in.involves(in.asked, u, wf.Identifying) {
		r.reading = reading.Identifying()
	}
	r.probes = reading.Secure() && in.involves(in.tested, u, wf.Secure)
	r.secure = r.probes || reading.Secure() && in.involves(in.asked, u, wf.Secure)
	if r.secure && u.sealed && in.key == nil {
		if in.key, err = in.data.Key.Read(in.Snap); err != nil {
			return nil, explainKey(err)
		}
	}
	in.reaches = append(in.reaches, r)
	return &recordEntry{reach: r, index: index}, nil
}

// diagnostic says where the query was narrowed, which depends on no record.
func (in *inquiry) diagnostic() string {
	var narrowed []string
	for _, r := range in.reaches {
		if r.reading.Narrowed() {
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
func (in *inquiry) explain(err error) error {
	r, refused := errors.AsType[*refusal.Error](err)
	if note := in.diagnostic(); refused && note != "" && (r.Code == refusal.NoSuchObject || r.Code == refusal.SizeLimitExceeded) {
		return &refusal.Error{Code: r.Code, Message: r.Message + "; " + note, MatchedDN: r.MatchedDN}
	}
	return err
}

func (r *reach) count(withSecure bool) {
	if r.rows++; withSecure {
		r.secureRows++
	}
}
