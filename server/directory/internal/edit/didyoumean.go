package edit

import (
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
)

// namesakes returns the application and the group that m may stand for, if its
// app: or group: was forgotten. Any bound caller may know that those exist.
func (v Editor) namesakes(m schema.Member) (others []schema.Member) {
	if m.Kind != schema.PersonMember {
		return nil
	}
	for _, kind := range []schema.MemberKind{schema.AppMember, schema.GroupMember} {
		if other := (schema.Member{Kind: kind, Name: m.Name}); v.NeedNamed(other) == nil {
			others = append(others, other)
		}
	}
	return others
}

// checkRecipient is like [view.View.NeedNamed], and names what may have been meant.
func (v Editor) checkRecipient(m schema.Member) error {
	err := v.NeedNamed(m)
	if err == nil {
		return nil
	}
	if others := v.namesakes(m); len(others) > 0 {
		return refusal.New(refusal.ConstraintViolation, "%v; did you mean %s?", err, others[0])
	}
	return err
}

// refuseNamesake refuses to take from m what only its namesake has, since a
// success would look like the end of that one's access.
func (v Editor) refuseNamesake(m schema.Member, has func(schema.Member) bool) error {
	others := v.namesakes(m)
	if at := slices.IndexFunc(others, has); at >= 0 {
		return refusal.New(refusal.ConstraintViolation, "%s is read as a NetID, which is not listed there; did you mean %s?", m, others[at])
	}
	return nil
}
