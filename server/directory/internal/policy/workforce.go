package policy

import (
	"slices"

	"github.com/groupsd/groupsd/schema"
	wf "github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/store"
)

// MayUseGrant reports whether a workforce grant of the caller's would count. Nothing
// else gives access to workforce data: no service group, and no acting for a holder.
func (v *Viewer) MayUseGrant() bool {
	return v.Me != nil && v.Me.Kind == schema.PersonMember && v.caller.via == nil
}

// GrantStands reports whether holder, which may be nil, is still in the stay that a grant was given for.
func GrantStands(holder *store.Subject, since store.Stamp) bool {
	return MayBind(holder) && holder.Since == since
}

// MayBePowerUser reports whether a role may also manage its agencies' folders.
func MayBePowerUser(role wf.Role) bool { return !role.Secure() }

// MaySchedule reports whether a role may have reports written to files.
func MaySchedule(role wf.Role) bool { return !role.Secure() }

// Clearance is what a standing grant allows.
type Clearance struct {
	Config    *wf.Config
	Role      wf.Role
	Areas     []wf.Area
	Universes []wf.Universe
	PowerUser bool
}

// RightsOn tells what is allowed in a folder. No role reaches another's private one.
func (c *Clearance) RightsOn(f wf.Folder) (views, manages bool) {
	if f == wf.PrivateFolder || c.Role == wf.SecurityAdmin {
		return true, true
	}
	if area, isAgency := f.Area(); isAgency {
		covered := slices.Contains(c.Areas, area)
		return covered, covered && c.PowerUser
	}
	return true, false
}

// Reading is what one query may see of one universe. The zero Reading sees nothing.
type Reading struct {
	level    wf.Level
	areas    []wf.Area
	narrowed bool
}

// Reading returns what is allowed in a universe.
func (c *Clearance) Reading(u wf.Universe) Reading {
	if !slices.Contains(c.Universes, u) {
		return Reading{}
	}
	return Reading{level: c.Config.Level(c.Role, u), areas: c.Areas}
}

// Level returns the data level, or the zero one.
func (r Reading) Level() wf.Level { return r.level }

// Granted reports whether the universe may be read at all.
func (r Reading) Granted() bool { return r.level != "" }

// Secure reports whether any secure value may be read.
func (r Reading) Secure() bool { return r.level.Secure() }

// Withholds reports whether a class of column is hidden in every record.
func (r Reading) Withholds(class wf.Class) bool { return class&wf.Secure != 0 && !r.Secure() }

// Identifying returns the reading for a query that involves an identifying column.
func (r Reading) Identifying() Reading { return Reading{r.level, r.areas, r.level.Limited()} }

// Narrowed reports whether the query loses the records of other areas for that reason.
func (r Reading) Narrowed() bool { return r.narrowed }

// SecureInPart reports whether some records come with secure values and others without.
func (r Reading) SecureInPart() bool { return r.level == wf.LimitedSecure && !r.narrowed }

// Record reports whether a record of an area shows, and the classes of column that are hidden in it.
func (r Reading) Record(area wf.Area) (hidden wf.Class, shown bool) {
	switch {
	case !r.level.Statewide() && !slices.Contains(r.areas, area):
		// Narrowing only decides whether the record shows. Who it is stays hidden in any case.
		return wf.Secure | wf.Identifying, r.level.Limited() && !r.narrowed
	case !r.Secure():
		return wf.Secure, true
	}
	return wf.Open, true
}

// SeesSecureFilter reports whether a report's filter, which may hold a secure value, is shown in a folder.
func (r Reading) SeesSecureFilter(f wf.Folder) bool {
	return r.level == wf.StatewideSecure || r.Secure() && f == wf.PrivateFolder
}
