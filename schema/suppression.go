package schema

import (
	"strconv"
	"strings"
)

// Suppression is a person's privacy code: 0-3, 100-103, 200 or 201.
type Suppression uint8

// The two codes that hide a person whatever their affiliations.
const (
	SuppressAll     Suppression = 200
	SuppressButMail Suppression = 201
)

// ParseSuppression reads a feed's code. An empty one is 0. One that it does not
// know gives SuppressAll and false.
func ParseSuppression(s string) (code Suppression, known bool) {
	if s = strings.TrimSpace(s); s == "" {
		return 0, true
	}
	n, err := strconv.ParseUint(s, 10, 8)
	if err != nil || n%100 > 3 || n > uint64(SuppressButMail) {
		return SuppressAll, false
	}
	return Suppression(n), true
}

// HidesPerson reports whether the code hides a person altogether.
func (c Suppression) HidesPerson(affiliated bool) bool {
	return c >= SuppressAll || c < 100 && !affiliated
}

// HidesAddress reports whether the code hides postal address and telephone.
func (c Suppression) HidesAddress() bool { return c >= SuppressAll || c%100&1 != 0 }

// HidesRole reports whether the code hides what a person does and where.
func (c Suppression) HidesRole() bool { return c >= SuppressAll || c%100&2 != 0 }

// Exposure ranks people by how much their suppression withholds them from
// rosters. Each rank is withheld wherever the one before it is.
type Exposure uint8

// The ranks.
const (
	Listed     Exposure = iota
	RoleHidden          // codes 2, 3, 102 and 103
	MailOnly            // code 201
	Hidden

	Exposures = int(Hidden) + 1
)

// Exposure returns the rank of a person with this code.
func (c Suppression) Exposure(affiliated bool) Exposure {
	switch {
	case c == SuppressButMail:
		return MailOnly
	case c.HidesPerson(affiliated):
		return Hidden
	case c.HidesRole():
		return RoleHidden
	}
	return Listed
}
