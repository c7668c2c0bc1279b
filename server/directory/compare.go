package directory

import (
	"context"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/logic"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
)

// Compare reports whether an entry, as the caller sees it, has a value.
func (v *View) Compare(ctx context.Context, dn, attribute, value string) (bool, error) {
	name, err := v.Locate(dn)
	if err != nil {
		return false, err
	}
	if v.inquiry == nil && inWorkforce(name.Place) {
		return v.compareWorkforce(ctx, dn, attribute, value)
	}
	e, err := v.entryAt(name)
	if err != nil {
		return false, err
	}
	t := v.compileOn(v.attribute(attribute), &schema.Filter{Op: schema.Equal, Value: value})
	switch {
	case t.attr == nil:
		return false, refusal.New(refusal.UndefinedAttributeType, "there is no attribute type %.80q", attribute)
	case t.spoilt:
		return false, refusal.New(refusal.InvalidSyntax, "the value is not valid for %s", t.attr.Name)
	}
	// A membership is never a missing attribute: that would tell an empty group from one whose members are hidden.
	t.compared = true
	if result, decided := e.decide(&t); decided {
		if result == logic.Undefined && v.inquiry != nil {
			return false, refusal.New(refusal.InsufficientAccess, "your data level does not allow %s in this record", t.attr.Name)
		}
		if result == logic.Undefined && t.attr != schema.AttrMemberOf && t.attr != schema.AttrIsMemberOf {
			return false, refusal.New(refusal.InsufficientAccess, "you may not view the members of this group")
		}
		return result == logic.True, nil
	}
	m := matcher{View: v}
	if m.match(&t, e) == logic.True {
		return true, nil
	}
	if t.op = schema.Present; m.match(&t, e) != logic.True {
		return false, refusal.New(refusal.NoSuchAttribute, "the entry has no %s", t.attr.Name)
	}
	return false, nil
}
