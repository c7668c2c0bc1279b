package schema

import (
	"fmt"
	"strings"
)

// Site holds the names that follow from a campus's domain and institution stem.
type Site struct {
	domain string
	stem   GroupID
	base   string
	dcs    []string
	urn    string
	scope  string

	groupHead, personTail, groupTail, appTail string
}

// NewSite checks a domain such as washington.edu and a stem such as uw.
func NewSite(domain, institutionStem string) (*Site, error) {
	domain = lowerASCII(strings.TrimSpace(domain))
	dcs := strings.Split(domain, ".")
	for _, dc := range dcs {
		if !isAccountName(dc) || strings.Contains(dc, "_") {
			return nil, fmt.Errorf("%.80q is not a domain name such as example.edu", domain)
		}
	}
	stem, err := ParseGroupID(institutionStem)
	if err != nil || stem.Parent() != "" || stem == PersonalStem || stem == CourseStem {
		return nil, fmt.Errorf("%.80q cannot be the institution stem: use one component such as uw, other than u and course", institutionStem)
	}
	base := "dc=" + strings.Join(dcs, ",dc=")
	urn := "urn:mace:" + domain + ":groups:"
	return &Site{
		domain: domain, stem: stem, base: base, dcs: dcs, scope: "@" + domain,
		urn:        urn,
		groupHead:  "cn=" + urn,
		personTail: ",ou=people," + base,
		groupTail:  ",ou=groups," + base,
		appTail:    ",ou=apps," + base,
	}, nil
}

// Domain returns the campus's domain.
func (s *Site) Domain() string { return s.domain }

// Scope returns what follows a NetID in an eduPersonPrincipalName: @ and the domain.
func (s *Site) Scope() string { return s.scope }

// Base returns the DN of the naming context.
func (s *Site) Base() string { return s.base }

// Stem returns the institution stem.
func (s *Site) Stem() GroupID { return s.stem }

// OrgStem returns the stem of the employee groups.
func (s *Site) OrgStem() GroupID { return s.stem.Child("org") }

// AffiliationGroup returns the group of one affiliation.
func (s *Site) AffiliationGroup(a Affiliations) GroupID {
	if a == Student {
		return s.stem.Child("students")
	}
	return s.stem.Child(a.Names()[0])
}

// URN returns a group's URN. The URN of "" is the prefix of them all.
func (s *Site) URN(id GroupID) string { return s.urn + string(id) }

// ParseGroup reads a group's ID or its URN.
func (s *Site) ParseGroup(text string) (GroupID, error) {
	return ParseGroupID(strings.TrimPrefix(lowerASCII(strings.TrimSpace(text)), s.urn))
}

// DNFrame returns what stands before and after a member's name in its DN.
func (s *Site) DNFrame(kind MemberKind) (head, tail string) {
	switch kind {
	case GroupMember:
		return s.groupHead, s.groupTail
	case AppMember:
		return "cn=", s.appTail
	default:
		return "uid=", s.personTail
	}
}

// DN returns the DN of a person, an application or a group.
func (s *Site) DN(m Member) string {
	head, tail := s.DNFrame(m.Kind)
	return head + m.Name + tail
}
