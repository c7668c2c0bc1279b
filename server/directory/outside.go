package directory

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/store"
)

// Vouched returns the caller for a person whom a trusted identity provider has
// authenticated. It serves until the person leaves.
func (d *Directory) Vouched(id schema.NetID) (Caller, error) {
	s := d.store.Snapshot().Person(id)
	if !policy.MayBind(s) {
		return Caller{}, refuse(InvalidCredentials, "%s is not in the people feed", id)
	}
	return policy.CallerFor(s), nil
}

// AsJobReviewer returns the author under which a service administrator reviews
// jobs and their holds, and refuses anyone else.
func (v *View) AsJobReviewer() (store.Author, error) {
	return v.Author(), v.needAdmin("see and review the jobs")
}

// AsEventSender returns the author under which a member of u_groups_course-feed
// posts enrollment events, and refuses anyone else.
func (v *View) AsEventSender() (store.Author, error) {
	if !v.MayPostEvents() {
		return store.Author{}, refuse(InsufficientAccess, "only members of %s may post enrollment events", schema.CourseFeed)
	}
	return v.Author(), nil
}
