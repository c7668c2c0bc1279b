// Package ldapwrite turns LDAP's add, modify, delete and rename into edits of a group.
package ldapwrite

import (
	"context"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/edit"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/tree"
	"github.com/groupsd/groupsd/server/directory/internal/view"
)

// Writer makes one caller's LDAP writes.
type Writer struct{ edit.Editor }

// writable returns the ID in the DN of a group, the only entry that LDAP can write.
func (v Writer) writable(dn string) (schema.GroupID, error) {
	name, err := v.Locate(dn)
	if err == nil {
		err = v.NeedBound()
	}
	if err != nil {
		return "", err
	}
	if name.Place != schema.AtGroup || name.Beyond {
		return "", refusal.New(refusal.Unwilling, "only groups can be written, as cn=ID,%s", v.GroupsDN())
	}
	return schema.GroupID(name.Leaf), nil
}

// AddEntry creates the group that dn names, with the attributes that mods add.
func (v Writer) AddEntry(ctx context.Context, dn string, mods []Modification) (view.Receipt, error) {
	id, err := v.writable(dn)
	if err != nil {
		return view.Receipt{}, err
	}
	return v.DeriveGroup(ctx, id, func(now edit.Editor) (_ edit.Edit, err error) {
		t := newTranslation(now, id)
		for _, mod := range mods {
			attr := schema.LookupAttribute(mod.Attribute)
			if attr == schema.AttrObjectClass || attr == schema.AttrCN || attr == schema.AttrGroupID {
				err = v.checkGiven(id, attr, mod.Values)
			} else {
				err = t.take(mod, true)
			}
			if err != nil {
				return edit.Edit{}, err
			}
		}
		return t.edit(), nil
	})
}

// checkGiven checks the attributes of a new entry that follow from its DN.
func (v Writer) checkGiven(id schema.GroupID, attr *schema.AttributeType, values []string) error {
	for _, value := range values {
		if attr == schema.AttrObjectClass {
			key, _ := attr.Syntax.Key(value)
			if !slices.ContainsFunc(tree.GroupClasses, func(class string) bool { return strings.EqualFold(class, key) }) {
				return refusal.New(refusal.ObjectClassViolation, "a group is a groupOfNames, and cannot have the class %.80q", value)
			}
		} else if named, _ := v.Site.ParseGroup(value); named != id {
			return refusal.New(refusal.NamingViolation, "%s must be the ID in the DN, %s, or its URN", attr.Name, id)
		}
	}
	return nil
}

// ModifyEntry applies mods to a group in order, all or none.
func (v Writer) ModifyEntry(ctx context.Context, dn string, mods []Modification) (view.Receipt, error) {
	id, err := v.writable(dn)
	if err != nil {
		return view.Receipt{}, err
	}
	return v.ReviseGroup(ctx, id, func(now edit.Editor) (edit.Edit, error) {
		t := newTranslation(now, id)
		for _, mod := range mods {
			if err := t.take(mod, false); err != nil {
				return edit.Edit{}, err
			}
		}
		return t.edit(), nil
	})
}

// DeleteEntry deletes the group that dn names.
func (v Writer) DeleteEntry(ctx context.Context, dn string) (view.Receipt, error) {
	id, err := v.writable(dn)
	if err != nil {
		return view.Receipt{}, err
	}
	return v.DeleteGroup(ctx, id)
}

// RenameEntry renames the group that dn names. An empty newSuperior keeps its place.
func (v Writer) RenameEntry(ctx context.Context, dn, newRDN, newSuperior string) (view.Receipt, error) {
	id, err := v.writable(dn)
	if err != nil {
		return view.Receipt{}, err
	}
	if newSuperior == "" {
		newSuperior = v.GroupsDN()
	}
	newID, err := v.writable(newRDN + "," + newSuperior)
	if err != nil {
		return view.Receipt{}, err
	}
	return v.RenameGroup(ctx, id, newID, edit.UnderStem)
}
