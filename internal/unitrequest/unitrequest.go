// Package unitrequest is a unit's request for employee groups, as the directory
// approves it and the employee job reads it.
package unitrequest

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/store"
)

// Request is like a row of the requests feed. Its JSON form is stored.
type Request struct {
	Org    string `json:"org"`
	Source string `json:"source"`
	// Budget and Affiliation narrow the request, unless they are empty.
	Budget      string `json:"budget,omitempty"`
	Affiliation string `json:"affiliation,omitempty"`
	FacultyOnly bool   `json:"facultyOnly,omitempty"`
	UnitWide    bool   `json:"unitWide,omitempty"`
}

// Approval puts a request in force.
type Approval struct {
	Request
	At    store.Stamp `json:"at"`
	Until store.Stamp `json:"until,omitempty"`
}

// InForce reports whether the approval has not ended by a time.
func (a Approval) InForce(at time.Time) bool { return a.Until == 0 || store.StampOf(at) < a.Until }

// Approved holds each approval under its request's [Request.String].
var Approved = store.NewTable[Approval]("approved-units")

// The values of Source and Affiliation.
var (
	Sources      = []string{"apptdeptbdgt", "distbdgt", "homedepdbdt", "homedeptbdgt"}
	Affiliations = []string{"faculty", "staff", "studemp"}
)

var (
	orgCode = regexp.MustCompile(`^[a-z0-9][a-z0-9 &._-]{0,39}$`)
	digits  = regexp.MustCompile(`^[0-9]{1,9}$`)
)

// Clean returns the request as the employee job spells it, or says what is wrong with it.
func (r Request) Clean() (Request, error) {
	for _, text := range []*string{&r.Org, &r.Source, &r.Budget, &r.Affiliation} {
		*text = strings.ToLower(strings.TrimSpace(*text))
	}
	if digits.MatchString(r.Org) {
		r.Org = fmt.Sprintf("%03s", strings.TrimLeft(r.Org, "0"))
	}
	r.Budget = strings.Replace(r.Budget, "-", "", 1)
	switch {
	case !orgCode.MatchString(r.Org):
		return r, fmt.Errorf("%.60q is not an organisation code, such as 310", r.Org)
	case !slices.Contains(Sources, r.Source):
		return r, fmt.Errorf("%.40q is not a source: use apptdeptbdgt, distbdgt or homedepdbdt", r.Source)
	case r.Budget != "" && !digits.MatchString(r.Budget):
		return r, fmt.Errorf("%.40q is not a budget number, such as 075700", r.Budget)
	case r.Affiliation != "" && !slices.Contains(Affiliations, r.Affiliation):
		return r, fmt.Errorf("%.40q is not faculty, staff or studemp", r.Affiliation)
	case r.FacultyOnly && r.Affiliation != "" && r.Affiliation != "faculty":
		return r, fmt.Errorf("a request for %s groups cannot be for faculty only", r.Affiliation)
	}
	return r, nil
}

// String names the request, as in unit:310:apptdeptbdgt:075700:staff.
func (r Request) String() string {
	parts := []string{"unit", r.Org, r.Source, r.Budget, r.Affiliation}
	if r.FacultyOnly {
		parts = append(parts, "faculty-only")
	}
	if r.UnitWide {
		parts = append(parts, "unit-wide")
	}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ":")
}
