package ldapwrite

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/edit"
	"github.com/groupsd/groupsd/server/directory/internal/explain"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/tree"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// ModifyOp is the operation of a [Modification], with LDAP's values.
type ModifyOp uint8

// The operations.
const (
	AddValues ModifyOp = iota
	DeleteValues
	ReplaceValues
)

// Modification is one change to an attribute (RFC 4511, section 4.6).
type Modification struct {
	Op        ModifyOp
	Attribute string
	Values    []string
}

// translation turns LDAP's modifications, which apply one after another, into one [edit.Edit].
type translation struct {
	edit.Editor
	group *store.Group
	// members and owners hold each name whose presence the modifications decide.
	members, owners map[schema.Member]bool
	settings        map[*schema.AttributeType]string
	pending         edit.Edit
}

func newTranslation(now edit.Editor, id schema.GroupID) *translation {
	return &translation{
		Editor: now, group: now.Snap.GroupByID(id),
		members: map[schema.Member]bool{}, owners: map[schema.Member]bool{}, settings: map[*schema.AttributeType]string{},
	}
}

// take adds one modification. In a new entry, values may repeat what a group starts with.
func (t *translation) take(mod Modification, newEntry bool) error {
	attr := schema.LookupAttribute(mod.Attribute)
	switch attr {
	case nil:
		return refusal.New(refusal.UndefinedAttributeType, "there is no attribute type %.80q", mod.Attribute)
	case schema.AttrMember, schema.AttrOwner:
		names, err := t.parseMembers(attr, mod.Values)
		if err != nil {
			return err
		}
		if attr == schema.AttrMember {
			return t.takeMembers(mod.Op, names)
		}
		return t.takeOwners(mod.Op, names, newEntry)
	case schema.AttrDisplayName, schema.AttrDescription, schema.AttrClassification, schema.AttrExchange, schema.AttrGoogle:
		return t.takeSetting(attr, mod, newEntry)
	case schema.AttrCN, schema.AttrGroupID:
		return refusal.New(refusal.NotAllowedOnRDN, "%s follows the DN; rename the entry instead", attr.Name)
	}
	if slices.Contains(tree.GroupTypes, attr) {
		return refusal.New(refusal.ConstraintViolation, "%s cannot be written over LDAP", attr.Name)
	}
	return refusal.New(refusal.ObjectClassViolation, "a group cannot have %s", attr.Name)
}

func (t *translation) parseMembers(attr *schema.AttributeType, dns []string) ([]schema.Member, error) {
	var names []schema.Member
	for _, dn := range dns {
		name, err := t.Site.ParseDN(dn)
		m, ok := name.Member()
		switch {
		case err != nil:
			return nil, refusal.New(refusal.InvalidSyntax, "%s: %.200q is not a DN", attr.Name, dn)
		case ok:
			names = append(names, m)
		case dn != "": // clients give the empty DN where they think a group needs a member
			return nil, refusal.New(refusal.ConstraintViolation, "%s: %.200q is not a person, an application or a group of this directory", attr.Name, dn)
		}
	}
	return names, nil
}

func (t *translation) takeMembers(op ModifyOp, names []schema.Member) error {
	g, all := t.group, op == ReplaceValues || op == DeleteValues && len(names) == 0
	var err error
	switch {
	case g.Kind.Fed():
		return refusal.New(refusal.Unwilling, "%s is a fed group: only its feed changes its members", g.ID)
	case all:
		err = t.CheckMemberRights(g, []schema.Member{{Kind: schema.AnyoneMember}}, nil)
	case op == AddValues:
		err = t.CheckMemberRights(g, names, nil)
	default:
		err = t.CheckMemberRights(g, nil, names)
	}
	if err != nil {
		return err
	}
	var current []schema.Member
	if all {
		direct, err := explain.Reader{View: t.View}.DirectMembers(g.ID)
		if err != nil {
			return err
		}
		for _, m := range direct {
			current = append(current, m.Member)
		}
	}
	was := func(m schema.Member) bool { return t.IsDirect(g, m) }
	failed, err := applyValues(t.members, op, names, all, current, was)
	if err != nil && op == DeleteValues && !was(failed) {
		return cmp.Or(t.RefuseIndirect(g, failed), err)
	}
	return err
}

func (t *translation) takeOwners(op ModifyOp, names []schema.Member, newEntry bool) error {
	g := t.group
	regains := op == AddValues && t.MayRegain(g) && slices.Equal(names, []schema.Member{t.Me.Member()})
	if !regains && !t.IsAdmin(g) {
		return refusal.New(refusal.InsufficientAccess, "%s: changing its owners takes the admin role", g.ID)
	}
	_, err := applyValues(t.owners, op, names, op == ReplaceValues || op == DeleteValues && len(names) == 0, t.HoldersOf(g, schema.Admin),
		func(m schema.Member) bool {
			return !newEntry && t.IsAssigned(g, view.Assignment{Role: schema.Admin, Member: m})
		})
	return err
}

// applyValues records in present what one modification does to a list of names.
// With all, it first removes the current ones. It returns the name that it refuses.
func applyValues(present map[schema.Member]bool, op ModifyOp, names []schema.Member, all bool, current []schema.Member, was func(schema.Member) bool) (schema.Member, error) {
	if all {
		clear(present)
		for _, m := range current {
			present[m] = false
		}
	}
	for _, m := range names {
		is, decided := present[m]
		if !decided {
			is = was(m)
		}
		switch {
		case op == DeleteValues && !is:
			return m, refusal.New(refusal.NoSuchAttribute, "%s is not among the values", m)
		case op != DeleteValues && is:
			return m, refusal.New(refusal.ValueExists, "%s is already among the values", m)
		}
		present[m] = op != DeleteValues
	}
	return schema.Member{}, nil
}

func (t *translation) takeSetting(attr *schema.AttributeType, mod Modification, newEntry bool) error {
	if !t.IsAdmin(t.group) {
		return refusal.New(refusal.InsufficientAccess, "%s: changing its settings takes the admin role", t.group.ID)
	}
	current, decided := t.settings[attr]
	if !decided && !newEntry {
		current = strings.Join(tree.GroupValues(t.View, t.group, attr), "")
	}
	value := strings.Join(mod.Values, "")
	same := current != "" && schema.Fold(value) == schema.Fold(current)
	switch {
	case mod.Op == DeleteValues && (current == "" || len(mod.Values) > 0 && !same):
		return refusal.New(refusal.NoSuchAttribute, "the group has no such %s", attr.Name)
	case mod.Op == DeleteValues:
		value = ""
	case mod.Op == AddValues && same:
		return refusal.New(refusal.ValueExists, "the group already has this %s", attr.Name)
	case len(mod.Values) > 1 || mod.Op == AddValues && current != "":
		return refusal.New(refusal.ConstraintViolation, "a group has only one %s; replace it", attr.Name)
	}
	t.settings[attr] = value
	return t.set(attr, value)
}

// set puts a setting in the edit. An empty value gives the default.
func (t *translation) set(attr *schema.AttributeType, value string) error {
	e := &t.pending
	switch attr {
	case schema.AttrDisplayName:
		e.DisplayName = &value
	case schema.AttrDescription:
		e.Description = &value
	case schema.AttrClassification:
		class, err := schema.ParseClassification(cmp.Or(value, schema.Public.String()))
		if err != nil {
			return refusal.New(refusal.InvalidSyntax, "%v", err)
		}
		e.Classification = &class
	default:
		key, ok := attr.Syntax.Key(cmp.Or(value, "FALSE"))
		if !ok {
			return refusal.New(refusal.InvalidSyntax, "%s is TRUE or FALSE", attr.Name)
		}
		if on := key == "true"; attr == schema.AttrExchange {
			e.Exchange = &on
		} else {
			e.Google = &on
		}
	}
	return nil
}

// edit returns what the modifications come to. A member who stays keeps their end.
func (t *translation) edit() edit.Edit {
	e := t.pending
	for _, m := range sortedNames(t.members) {
		if is := t.members[m]; is && !t.IsDirect(t.group, m) {
			e.Add = append(e.Add, m)
		} else if !is && t.IsDirect(t.group, m) {
			e.Remove = append(e.Remove, m)
		}
	}
	for _, m := range sortedNames(t.owners) {
		a := view.Assignment{Role: schema.Admin, Member: m}
		if is := t.owners[m]; is && !t.IsAssigned(t.group, a) {
			e.Grant = append(e.Grant, a)
		} else if !is && t.IsAssigned(t.group, a) {
			e.Revoke = append(e.Revoke, a)
		}
	}
	return e
}

func sortedNames(names map[schema.Member]bool) []schema.Member {
	return slices.SortedFunc(maps.Keys(names), func(a, b schema.Member) int {
		return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Name, b.Name))
	})
}
