package edit

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/store"
)

// Naming asks for a name outside any stem, which only a service administrator may give.
type Naming uint8

// The ways to be named.
const (
	UnderStem Naming = iota
	Exception        // such as xyz-team; never a stem
	TopLevel         // a new top-level stem
)

// claim checks that the caller may give a group the name id, and returns the
// kind and authority that go with it. A NetID's stem must be opened first.
func (v Editor) claim(id schema.GroupID, naming Naming) (store.Creation, error) {
	if err := v.NeedBound(); err != nil {
		return store.Creation{}, err
	}
	if _, err := schema.ParseGroupID(string(id)); err != nil {
		return store.Creation{}, refusal.New(refusal.NamingViolation, "%v", err)
	}
	if v.Snap.GroupByID(id) != nil {
		return store.Creation{}, refusal.New(refusal.AlreadyExists, "%s already exists", id)
	}
	if err := v.checkUnreserved(id); err != nil {
		return store.Creation{}, err
	}
	claimed, err := v.claimInPlan(id, naming)
	if p := v.Snap.Person(schema.NetID(id)); err == nil && p != nil {
		err = refuseNetID(id)
	}
	return claimed, err
}

func refuseNetID(id schema.GroupID) error {
	return refusal.New(refusal.NamingViolation, "%s is a NetID, and no group may take a NetID's name", id)
}

func (v Editor) checkUnreserved(id schema.GroupID) error {
	if err := v.checkNotLoaded(id); err != nil {
		return err
	}
	site := v.Site
	for _, stem := range []schema.GroupID{schema.CourseStem, site.OrgStem()} {
		if id.Within(stem) {
			return refusal.New(refusal.Unwilling, "%s: only the feeds make groups under %s", id, stem)
		}
	}
	for affiliation := range schema.AllAffiliations.Each() {
		if reserved := site.AffiliationGroup(affiliation); id.Within(reserved) {
			return refusal.New(refusal.Unwilling, "%s: %s is an affiliation group, which only the people feed makes", id, reserved)
		}
	}
	if id.Within(schema.ServiceStem) {
		return refusal.New(refusal.Unwilling, "%s: %s is reserved for the service groups", id, schema.ServiceStem)
	}
	return nil
}

func (v Editor) checkNotLoaded(id schema.GroupID) error {
	if v.Loaders == nil {
		return nil
	}
	if loader := v.Loaders.LoaderOf(id); loader != "" {
		return refusal.New(refusal.Unwilling, "%s: only the loader %s makes groups there", id, loader)
	}
	return nil
}

func (v Editor) claimInPlan(id schema.GroupID, naming Naming) (none store.Creation, err error) {
	parentID := id.Parent()
	switch {
	case naming != UnderStem && !v.Administers():
		return none, v.NeedAdmin("create a top-level stem or a group with an exceptional name")
	case naming != UnderStem && parentID != "":
		return none, refusal.New(refusal.NamingViolation, "%s: a top-level stem or an exceptional name has no _, which would put it under a stem", id)
	case naming == Exception:
		return store.Creation{Kind: schema.ExceptionalGroup}, nil
	case naming == TopLevel:
		return store.Creation{}, nil
	case parentID == "":
		return none, refusal.New(refusal.NamingViolation, "%s is outside the naming plan: put it under a stem, as in u_NETID_%s, or have a service administrator create it with --exception or --top-level", id, id)
	}
	// The holder may name groups in a stem that an earlier holder left, but has no other right on it.
	for _, stem := range []schema.GroupID{id, parentID} {
		if holder := v.StemHolder(stem); holder != nil {
			return store.Creation{Authority: holder.Num}, nil
		}
	}
	parent := v.Snap.GroupByID(parentID)
	switch {
	case parentID == schema.PersonalStem || parent == nil && parentID.Parent() == schema.PersonalStem:
		// The same words serve whether or not the NetID exists.
		return none, refusal.New(refusal.InsufficientAccess, "%s: a stem u_NETID belongs to the holder of a personal NetID or the owners of a shared one, and other NetIDs have none", id)
	case parent == nil:
		return none, &refusal.Error{Code: refusal.NoSuchObject, MatchedDN: v.GroupsDN(),
			Message: string(id) + ": its stem " + string(parentID) + " does not exist; create that first"}
	case parent.Kind == schema.ExceptionalGroup:
		return none, refusal.New(refusal.NamingViolation, "%s: %s has an exceptional name, and those are never stems", id, parentID)
	case parent.Kind.Fed():
		return none, refusal.New(refusal.Unwilling, "%s: %s is a fed group, and cannot be a stem", id, parentID)
	case !v.MayCreateUnder(parent):
		return none, refusal.New(refusal.InsufficientAccess, "%s: creating it takes the admin or creator role on its stem %s", id, parentID)
	}
	return store.Creation{Authority: parent.Authority}, nil
}
