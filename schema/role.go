package schema

import (
	"fmt"
	"slices"
	"strings"
)

// Role is a right on one group.
type Role string

// The roles.
const (
	Admin   Role = "admin"   // everything
	Updater Role = "updater" // changes and views the members
	Creator Role = "creator" // creates groups directly under it
	Viewer  Role = "viewer"  // views the members
	OptIn   Role = "optin"   // may join
	OptOut  Role = "optout"  // may leave
)

// Roles returns every role, the strongest first.
func Roles() []Role { return []Role{Admin, Updater, Creator, Viewer, OptIn, OptOut} }

// ParseRole reads a role's name.
func ParseRole(s string) (Role, error) {
	if r := Role(lowerASCII(strings.TrimSpace(s))); slices.Contains(Roles(), r) {
		return r, nil
	}
	return "", fmt.Errorf("%.40q is not a role: use admin, updater, creator, viewer, optin or optout", s)
}
