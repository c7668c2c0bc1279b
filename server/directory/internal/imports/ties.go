package imports

import (
	"cmp"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"maps"
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// bond is a way in which a group names a holder. The values are stored.
type bond uint8

const (
	member bond = iota
	requires
	excludes
	firstRole // and one for each of roles
)

var roles = []schema.Role{schema.Admin, schema.Updater, schema.Creator, schema.Viewer, schema.OptIn, schema.OptOut}

func bondOf(role schema.Role) bond { return firstRole + bond(slices.Index(roles, role)) }

func (b bond) role() schema.Role { return roles[b-firstRole] }

func (b bond) String() string {
	if b >= firstRole {
		return string(b.role())
	}
	return [...]string{"member", "required", "excluded"}[b]
}

// tie is one membership, nesting, condition or role. With neither number it is anyone's.
type tie struct {
	subject store.SubjectNum
	group   store.GroupNum
	bond    bond
	start   store.Stamp // of a membership that has yet to begin
}

func tieOf(b bond, h store.Holder) tie { return tie{subject: h.Subject, group: h.Group, bond: b} }

func (t tie) holder() store.Holder {
	return store.Holder{Subject: t.subject, Group: t.group, Anyone: t.subject == 0 && t.group == 0}
}

func (t tie) draws() bool { return t.group != 0 && t.bond < firstRole }

// ties gives each tie its end, or 0.
type ties map[tie]store.Stamp

// add keeps the later of two ends.
func (all ties) add(t tie, until store.Stamp) {
	if other, found := all[t]; !found || other != 0 && (until == 0 || until > other) {
		all[t] = until
	}
}

func (all ties) has(t tie) bool {
	_, found := all[t]
	return found
}

func (all ties) sorted() []tie {
	return slices.SortedFunc(maps.Keys(all), func(a, b tie) int {
		return cmp.Or(cmp.Compare(a.bond, b.bond), cmp.Compare(a.group, b.group), cmp.Compare(a.subject, b.subject), cmp.Compare(a.start, b.start))
	})
}

// tiesOf returns those that g has. It may be nil.
func tiesOf(g *store.Group) ties {
	if g == nil {
		return nil
	}
	all := make(ties, g.Direct.Len()+len(g.Grants))
	for n := range g.Direct.Union(g.Suspended).All() {
		all[tie{subject: n}] = 0
	}
	for b, groups := range [...]store.Groups{member: g.Nested, requires: g.Require, excludes: g.Exclude} {
		for n := range groups.All() {
			all[tie{group: n, bond: bond(b)}] = 0
		}
	}
	for _, e := range g.Expiries {
		all[tieOf(member, e.Holder)] = e.At
	}
	for _, s := range g.Starts {
		all[tie{subject: s.Subject, start: s.At}] = s.Until
	}
	for _, grant := range g.Grants {
		all[tieOf(bondOf(grant.Role), grant.Holder)] = 0
	}
	return all
}

// encode returns, in base64, five unsigned varints for each tie: bond, group, subject, start and end.
func (all ties) encode() string {
	var data []byte
	for _, t := range all.sorted() {
		for _, field := range [...]uint64{uint64(t.bond), uint64(t.group), uint64(t.subject), uint64(t.start), uint64(all[t])} {
			data = binary.AppendUvarint(data, field)
		}
	}
	return base64.StdEncoding.EncodeToString(data)
}

func decodeTies(text string) (ties, error) {
	data, err := base64.StdEncoding.DecodeString(text)
	all := make(ties, len(data)/7)
	for len(data) > 0 {
		var fields [5]uint64
		for i := range fields {
			var size int
			if fields[i], size = binary.Uvarint(data); size <= 0 {
				return nil, errors.New("the record of the last import is cut short")
			}
			data = data[size:]
		}
		all[tie{store.SubjectNum(fields[2]), store.GroupNum(fields[1]), bond(fields[0]), store.Stamp(fields[3])}] = store.Stamp(fields[4])
	}
	return all, err
}

// begin turns each start that has come, and that have no longer waits for, into its membership.
func (all ties) begin(now store.Stamp, have ties) {
	for t, until := range all {
		if t.start != 0 && t.start <= now && !have.has(t) {
			delete(all, t)
			all.add(tie{subject: t.subject}, until)
		}
	}
}

// base returns the ties that the last run took for n.
func (n *node) base() (ties, error) {
	if n.here == nil {
		return nil, nil
	}
	return decodeTies(n.last.Ties)
}
