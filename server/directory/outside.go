package directory

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// Vouched returns the caller for a person whom a trusted identity provider has
// authenticated. It serves until the person leaves.
func (d *Directory) Vouched(id schema.NetID) (Caller, error) {
	s := d.store.Snapshot().Person(id)
	if s == nil || s.State != store.Active {
		return Caller{}, refuse(InvalidCredentials, "%s is not in the people feed", id)
	}
	return callerFor(s), nil
}

// AsJobReviewer returns the author under which a service administrator reviews
// jobs and their holds, and refuses anyone else.
func (v *View) AsJobReviewer() (store.Author, error) {
	return v.caller.author(), v.needAdmin("see and review the jobs")
}

// AsEventSender returns the author under which a member of u_groups_course-feed
// posts enrollment events, and refuses anyone else.
func (v *View) AsEventSender() (store.Author, error) {
	if !v.has(feedsCourses) {
		return store.Author{}, refuse(InsufficientAccess, "only members of %s may post enrollment events", schema.CourseFeed)
	}
	return v.caller.author(), nil
}
