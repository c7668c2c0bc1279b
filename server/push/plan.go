package push

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/go-ldap/ldap/v3"
	"github.com/google/uuid"

	"github.com/groupsd/groupsd/server/directory"
)

// Action is what a push does to a group.
type Action string

// The actions.
const (
	Create Action = "create"
	Update Action = "update"
	Delete Action = "delete"
)

// Change is the difference between one group and its copy.
type Change struct {
	UUID   uuid.UUID `json:"uuid"`
	Action Action    `json:"action"`
	// Name is the group's cn and sAMAccountName, and OldName its cn before a rename.
	Name    string `json:"name"`
	OldName string `json:"old_name,omitempty"`
	// Set holds the attributes to write. An empty value removes one.
	Set map[string]string `json:"set,omitempty"`
	// Add and Remove hold the members' DNs. A deletion removes them all.
	Add    []string `json:"add,omitempty"`
	Remove []string `json:"remove,omitempty"`

	dn     string
	before int // members
}

func (c *Change) empty() bool {
	return c.Action == Update && c.OldName == "" && len(c.Set)+len(c.Add)+len(c.Remove) == 0
}

// census counts what the target holds of ours.
type census struct {
	Groups      int `json:"groups"`
	Memberships int `json:"memberships"`
}

var profileAttributes = [...]string{"displayName", "description", "mail"}

// profileOf returns the values of profileAttributes, within Active Directory's bounds on them.
func profileOf(g directory.OutletGroup) [len(profileAttributes)]string {
	clip := func(text string, bytes int) string {
		return strings.TrimSpace(strings.ToValidUTF8(text[:min(len(text), bytes)], ""))
	}
	return [...]string{clip(g.DisplayName, 256), clip(g.Description, 1024), g.Mail}
}

// plan compares the groups in due, or all if it is nil, with their copies.
// Deletions come first, since they free names. It also counts the copies that it read.
func (t *target) plan(outlet *directory.Outlet, due map[uuid.UUID]bool) (changes []*Change, read census, err error) {
	copies, err := t.groups(due == nil, slices.Collect(maps.Keys(due)))
	if err != nil {
		return nil, read, err
	}
	compare := func(c *Change, existing *ldap.Entry, want []string) (err error) {
		var have []string
		if existing != nil {
			if have, err = t.members(existing.DN); err != nil {
				return err
			}
			c.dn, c.before = existing.DN, len(have)
			read.Groups, read.Memberships = read.Groups+1, read.Memberships+len(have)
		}
		if c.Add, c.Remove = without(want, have), without(have, want); !c.empty() {
			changes = append(changes, c)
		}
		return nil
	}
	for _, g := range outlet.Groups(func(id uuid.UUID) bool { return due == nil || due[id] }) {
		want, err := t.accounts(outlet.People(g))
		if err == nil {
			err = compare(describe(g, copies[g.UUID]), copies[g.UUID], want)
		}
		if err != nil {
			return nil, read, err
		}
		delete(copies, g.UUID)
	}
	for id, e := range copies {
		if err := compare(&Change{UUID: id, Action: Delete, Name: e.GetEqualFoldAttributeValue("cn")}, e, nil); err != nil {
			return nil, read, err
		}
	}
	order := []Action{Delete, Update, Create}
	slices.SortFunc(changes, func(a, b *Change) int {
		return cmp.Or(slices.Index(order, a.Action)-slices.Index(order, b.Action), cmp.Compare(a.Name, b.Name))
	})
	return changes, read, nil
}

// describe returns the change to g's name and profile. Its copy may be nil.
func describe(g directory.OutletGroup, existing *ldap.Entry) *Change {
	c := &Change{UUID: g.UUID, Action: Update, Name: g.ID.AccountName(), Set: map[string]string{}}
	if existing == nil {
		c.Action, existing = Create, &ldap.Entry{}
	} else if cn := existing.GetEqualFoldAttributeValue("cn"); cn != c.Name {
		c.OldName = cn
	}
	set := func(attribute, value string) {
		if existing.GetEqualFoldAttributeValue(attribute) != value {
			c.Set[attribute] = value
		}
	}
	set(attrAccount, c.Name)
	for i, value := range profileOf(g) {
		set(profileAttributes[i], value)
	}
	return c
}

// without returns, sorted, the DNs that are not among others. All are as the target spelt them.
func without(dns, others []string) (rest []string) {
	drop := make(map[string]bool, len(others))
	for _, dn := range others {
		drop[strings.ToLower(dn)] = true
	}
	for _, dn := range dns {
		if !drop[strings.ToLower(dn)] {
			rest = append(rest, dn)
		}
	}
	slices.Sort(rest)
	return rest
}
