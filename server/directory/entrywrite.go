package directory

import (
	"context"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/tree"
)

// writable returns the ID in the DN of a group, the only entry that LDAP can write.
func (v *View) writable(dn string) (schema.GroupID, error) {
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
func (v *View) AddEntry(ctx context.Context, dn string, mods []Modification) (Receipt, error) {
	id, err := v.writable(dn)
	if err != nil {
		return Receipt{}, err
	}
	return v.update(ctx, func(d *draft) error {
		if err := d.create(id, UnderStem, false); err != nil {
			return err
		}
		g := d.Snap.GroupByID(id)
		t := d.newTranslation(g)
		for _, mod := range mods {
			attr := schema.LookupAttribute(mod.Attribute)
			if attr == schema.AttrObjectClass || attr == schema.AttrCN || attr == schema.AttrGroupID {
				err = d.checkGiven(id, attr, mod.Values)
			} else {
				err = t.take(mod, true)
			}
			if err != nil {
				return err
			}
		}
		return d.edit(g, t.edit())
	})
}

// checkGiven checks the attributes of a new entry that follow from its DN.
func (v *View) checkGiven(id schema.GroupID, attr *schema.AttributeType, values []string) error {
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
func (v *View) ModifyEntry(ctx context.Context, dn string, mods []Modification) (Receipt, error) {
	id, err := v.writable(dn)
	if err != nil {
		return Receipt{}, err
	}
	return v.ReviseGroup(ctx, id, func(now *View) (Edit, error) {
		t := now.newTranslation(now.Snap.GroupByID(id))
		for _, mod := range mods {
			if err := t.take(mod, false); err != nil {
				return Edit{}, err
			}
		}
		return t.edit(), nil
	})
}

// DeleteEntry deletes the group that dn names.
func (v *View) DeleteEntry(ctx context.Context, dn string) (Receipt, error) {
	id, err := v.writable(dn)
	if err != nil {
		return Receipt{}, err
	}
	return v.DeleteGroup(ctx, id)
}

// RenameEntry renames the group that dn names. An empty newSuperior keeps its place.
func (v *View) RenameEntry(ctx context.Context, dn, newRDN, newSuperior string) (Receipt, error) {
	id, err := v.writable(dn)
	if err != nil {
		return Receipt{}, err
	}
	if newSuperior == "" {
		newSuperior = v.GroupsDN()
	}
	newID, err := v.writable(newRDN + "," + newSuperior)
	if err != nil {
		return Receipt{}, err
	}
	return v.RenameGroup(ctx, id, newID, UnderStem)
}
