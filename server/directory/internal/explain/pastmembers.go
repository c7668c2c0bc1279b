package explain

import (
	"errors"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/store"
)

// MembersAt returns a group's effective members at a past time, under today's
// suppression. It takes the right to know the past of all that the group drew on then.
func (v Reader) MembersAt(id schema.GroupID, at time.Time) ([]schema.Member, error) {
	g, err := v.NeedGroup(id)
	if err == nil {
		err = v.NeedRoster(g)
	}
	if err != nil {
		return nil, err
	}
	if !v.SeesPast(g) {
		return nil, refusal.New(refusal.InsufficientAccess, "%s is a fed group, whose past members are for service administrators and its class's reader group", id)
	}
	past, err := v.Store.Past(v.Snap, g.Num, at)
	if errors.Is(err, store.ErrForgotten) {
		return nil, refusal.New(refusal.Unwilling, "%v", err)
	} else if err != nil {
		return nil, err
	}
	then := past[g.Num]
	if then == nil {
		return nil, refusal.New(refusal.NoSuchObject, "%s did not exist at %s", id, at.Format(time.RFC3339))
	}
	l, allowed := v.PastListing(g, past)
	if !allowed {
		return nil, refusal.New(refusal.InsufficientAccess, "at that time %s drew on a group whose past members you may not view", id)
	}
	return v.List(l.Among(then), &l, nil).Members(), nil
}
