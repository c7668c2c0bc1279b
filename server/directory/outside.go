package directory

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
)

// Vouched returns the caller for a person whom a trusted identity provider has
// authenticated. It serves until the person leaves.
func (d *Directory) Vouched(id schema.NetID) (Caller, error) {
	s := d.store.Snapshot().Person(id)
	if !policy.MayBind(s) {
		return Caller{}, refusal.New(refusal.InvalidCredentials, "%s is not in the people feed", id)
	}
	return policy.CallerFor(s), nil
}
