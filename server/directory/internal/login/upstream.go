package login

import (
	"context"
	"crypto/rand"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
)

// PasswordCheck asks the campus's own directory whether a password is a
// person's. An error means that it could not tell.
type PasswordCheck func(ctx context.Context, id schema.NetID, password string) (bool, error)

// decoy is asked about in place of a name that may not bind.
const decoy schema.NetID = "groupsd-no-such-id"

// checkUpstream asks upstream about every bind, so that an unknown name fares
// like a wrong password whether or not upstream answers. Only an Active
// person's name and password are passed on: others could lock, or guess at,
// accounts there that are none of ours.
func (g *Gate) checkUpstream(ctx context.Context, id schema.NetID, password string) (policy.Caller, error) {
	person := g.Store.Snapshot().Person(id)
	active := policy.MayBind(person)
	if !active {
		id, password = decoy, rand.Text()
	}
	good, err := g.upstream(ctx, id, password)
	switch {
	case err != nil:
		return policy.Caller{}, refusal.Fault("passwords cannot be checked now; try again later", err)
	case !good || !active:
		return policy.Caller{}, errCredentials
	}
	return policy.CallerFor(person), nil
}
