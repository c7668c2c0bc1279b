// Package foreign describes another system's groups, as a reader hands them to an import.
package foreign

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// Directory is all that was read from a source, at one moment.
type Directory struct {
	// System names the kind of source in history, as in "grouper".
	System string
	People []Person
	Groups []*Group
	// Findings tell what the reader left out.
	Findings Findings
}

// Person is any member or holder of a role that is not a group.
type Person struct {
	Name string // as the source knows them
	// Login is the NetID, perhaps with the campus's scope. If there is none, Fault says why.
	Login, Fault string
}

// Group is a group, a folder, or both under one name.
type Group struct {
	// Key survives a rename at the source. It is empty if the source gives none.
	Key string
	// Name is the source's whole name, and Part the text that gives the last component of an ID.
	Name, Part string
	Parent     *Group // nil at the top

	DisplayName, Description string

	// Folder marks one that is no group at the source.
	Folder bool
	// Outside marks one that is not to be imported, though others may cite it.
	Outside bool
	// Partial marks one that may have members beyond those given.
	Partial bool

	Members          []Member
	Require, Exclude []Holder
	Grants           []Grant
	// Effective holds the source's own answer, as indexes into People, if it was asked for.
	Effective []int32
}

// Holder is one of a directory's People or Groups, by index, or anyone.
type Holder struct {
	Kind  schema.MemberKind
	Index int32
}

// Member is a direct membership or a nesting.
type Member struct {
	Holder
	// From, which only a person may have, and Until are 0 for no bound.
	From, Until store.Stamp
}

// Grant is a role as the source means it: there an updater need not view the
// members, and a folder's admin has no right on the groups in it.
type Grant struct {
	Role schema.Role
	Holder
}

// AddPerson lists p.
func (d *Directory) AddPerson(p Person) Holder {
	d.People = append(d.People, p)
	return Holder{schema.PersonMember, int32(len(d.People) - 1)}
}

// AddGroup lists g.
func (d *Directory) AddGroup(g *Group) Holder {
	d.Groups = append(d.Groups, g)
	return Holder{schema.GroupMember, int32(len(d.Groups) - 1)}
}

// NameOf returns the source's name for h.
func (d *Directory) NameOf(h Holder) string {
	switch h.Kind {
	case schema.AnyoneMember:
		return "anyone"
	case schema.GroupMember:
		return d.Groups[h.Index].Name
	}
	return d.People[h.Index].Name
}

// Finding is something that is not here as it is at the source.
type Finding struct {
	Kind   Kind   `json:"kind"`
	Name   string `json:"name"` // of a group or a person, at the source
	Detail string `json:"detail"`
}

// Kind sorts findings. Scripts read the values.
type Kind string

// The kinds of finding.
const (
	UnknownPerson Kind = "unknown-person"
	BadName       Kind = "name"
	Cycle         Kind = "cycle"
	LostLink      Kind = "link"
	Closed        Kind = "closed"
	Inactive      Kind = "inactive"
	LostRole      Kind = "role"
	Sight         Kind = "sight"
	LostDetail    Kind = "detail"
	HandEdit      Kind = "hand-edit"
	Removal       Kind = "removal"
	Mail          Kind = "mail"
	Difference    Kind = "difference"
)

// Findings is a list of them.
type Findings []Finding

// Add appends one.
func (f *Findings) Add(kind Kind, name, format string, args ...any) {
	*f = append(*f, Finding{kind, name, fmt.Sprintf(format, args...)})
}

// Sort puts them in order of kind, then name.
func (f Findings) Sort() {
	slices.SortFunc(f, func(a, b Finding) int {
		return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Name, b.Name), cmp.Compare(a.Detail, b.Detail))
	})
}
