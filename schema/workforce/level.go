// Package workforce is the vocabulary of workforce data: universes, roles, data
// levels, the matrix that relates them, and the classes of columns.
package workforce

import (
	"fmt"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
)

// Universe is one set of records, loaded from one feed.
type Universe string

// Universes returns them all, in the order of the matrix's columns.
func Universes() []Universe {
	return []Universe{"afrs", "grievance", "headcount", "payroll", "quota", "staffing", "time-labor"}
}

// ParseUniverse reads a universe's name.
func ParseUniverse(text string) (Universe, error) { return oneOf("universe", text, Universes()) }

// Feed returns the name of the universe's feed.
func (u Universe) Feed() string { return "workforce/" + string(u) }

// Role is what a grant makes its holder.
type Role string

// The roles.
const (
	AgencyUser            Role = "agency-user"
	AgencySecureUser      Role = "agency-secure-user"
	SmallAgencyUser       Role = "small-agency-user"
	SmallAgencySecureUser Role = "small-agency-secure-user"
	EnterpriseUser        Role = "enterprise-user"
	EnterpriseSecureUser  Role = "enterprise-secure-user"
	SecurityAdmin         Role = "security-admin"
)

// Roles returns them all.
func Roles() []Role {
	return []Role{AgencyUser, AgencySecureUser, SmallAgencyUser, SmallAgencySecureUser, EnterpriseUser, EnterpriseSecureUser, SecurityAdmin}
}

// ParseRole reads a role's name.
func ParseRole(text string) (Role, error) { return oneOf("role", text, Roles()) }

// Secure reports whether the role is one that may be given secure data. Those
// cannot be power users, nor schedule reports.
func (r Role) Secure() bool { return r != AgencyUser && r != SmallAgencyUser && r != EnterpriseUser }

// Level is how much of a universe a caller sees. The zero Level sees nothing.
type Level string

// The levels.
const (
	Agency          Level = "agency"
	AgencySecure    Level = "agency-secure"
	Limited         Level = "statewide-limited"
	LimitedSecure   Level = "statewide-limited-secure"
	Statewide       Level = "statewide"
	StatewideSecure Level = "statewide-secure"
)

var levels = []Level{Agency, AgencySecure, Limited, LimitedSecure, Statewide, StatewideSecure}

// Secure reports whether the level is one "with Secure Data".
func (l Level) Secure() bool { return l == AgencySecure || l == LimitedSecure || l == StatewideSecure }

// Limited reports whether the level shows other areas' records, but not whose they are.
func (l Level) Limited() bool { return l == Limited || l == LimitedSecure }

// Statewide reports whether the level treats every area as the caller's own.
func (l Level) Statewide() bool { return l == Statewide || l == StatewideSecure }

// matrix is the policy's security matrix, with a column for each of [Universes].
var matrix = map[Role][7]Level{
	AgencyUser:            {Limited, Agency, Limited, Limited, Limited, Limited, Limited},
	AgencySecureUser:      {LimitedSecure, AgencySecure, LimitedSecure, LimitedSecure, LimitedSecure, LimitedSecure, LimitedSecure},
	SmallAgencyUser:       {Limited, Agency, Limited, Limited, Limited, Limited, Limited},
	SmallAgencySecureUser: {LimitedSecure, AgencySecure, LimitedSecure, LimitedSecure, LimitedSecure, LimitedSecure, LimitedSecure},
	EnterpriseUser:        {Statewide, Statewide, Statewide, Statewide, Statewide, Statewide, Statewide},
	EnterpriseSecureUser:  {StatewideSecure, StatewideSecure, StatewideSecure, StatewideSecure, StatewideSecure, StatewideSecure, StatewideSecure},
	SecurityAdmin:         {StatewideSecure, StatewideSecure, StatewideSecure, StatewideSecure, StatewideSecure, StatewideSecure, StatewideSecure},
}

// Area is a business area, that is, an agency. Equal areas are equal strings.
type Area string

// AreaOf returns the area that text names. Case does not count, nor do the
// leading zeros that a spreadsheet drops.
func AreaOf(text string) Area { return Area(Code(text)) }

// Code returns the form in which business areas and personnel numbers are compared.
func Code(text string) string {
	text = schema.Fold(text)
	for len(text) > 1 && text[0] == '0' && strings.Trim(text, "0123456789") == "" {
		text = text[1:]
	}
	return text
}

func oneOf[T ~string](what, text string, all []T) (T, error) {
	if one := T(schema.Fold(text)); slices.Contains(all, one) {
		return one, nil
	}
	names := make([]string, len(all))
	for i, one := range all {
		names[i] = string(one)
	}
	return "", fmt.Errorf("%.60q is not a %s: use %s", text, what, strings.Join(names, ", "))
}
