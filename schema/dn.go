package schema

import (
	"errors"
	"slices"
	"strings"

	"github.com/go-ldap/ldap/v3"
)

// SubschemaDN is the DN of the subschema subentry.
const SubschemaDN = "cn=Subschema"

// maxDN bounds the work of parsing. No entry's DN comes near it, however spelt.
const maxDN = 4096

// Place is a position in the LDAP tree.
type Place uint8

// The places. Outside is any well-formed DN that is not under the base.
const (
	Outside Place = iota
	AtRootDSE
	AtSubschema
	AtBase
	AtPeople
	AtGroups
	AtApps
	AtWorkforce
	AtPerson
	AtGroup
	AtApp
	AtUniverse
	AtRecord
)

// Name is a parsed DN. It says where the DN points, not that an entry is there.
type Name struct {
	Place Place
	// Leaf is the NetID, group ID, application name, or a workforce record's cn.
	Leaf string
	// Universe is set at AtUniverse and AtRecord.
	Universe string
	// Beyond is set when the DN goes on below Place, where no entry can be.
	Beyond bool
}

// Member returns the person, application or group that n names.
func (n Name) Member() (Member, bool) {
	switch n.Place {
	case AtPerson:
		return Member{PersonMember, n.Leaf}, !n.Beyond
	case AtApp:
		return Member{AppMember, n.Leaf}, !n.Beyond
	case AtGroup:
		return Member{GroupMember, n.Leaf}, !n.Beyond
	default:
		return Member{}, false
	}
}

// ParseDN reads a DN in any spelling that RFC 4514 allows, and with spaces
// around its parts. A group's cn may be its URN or its ID.
func (s *Site) ParseDN(dn string) (Name, error) {
	if name, ok := s.parseCanonicalDN(dn); ok {
		return name, nil
	}
	if len(dn) > maxDN {
		return Name{}, errors.New("the DN is too long")
	}
	parsed, err := ldap.ParseDN(dn)
	if err != nil {
		return Name{}, err
	}
	rdns := make([]rdn, len(parsed.RDNs))
	for i, r := range parsed.RDNs {
		if len(r.Attributes) == 1 {
			rdns[i] = rdn{LookupAttribute(strings.TrimSpace(r.Attributes[0].Type)), Fold(r.Attributes[0].Value)}
		}
	}
	slices.Reverse(rdns)
	return s.locate(rdns), nil
}

// parseCanonicalDN recognises, without allocating, the DNs that groupsd itself
// writes. Their names hold no character that could be an escape or a separator.
func (s *Site) parseCanonicalDN(dn string) (Name, bool) {
	between := func(head, tail string) (string, bool) {
		rest, okTail := strings.CutSuffix(dn, tail)
		rest, okHead := strings.CutPrefix(rest, head)
		return rest, okTail && okHead
	}
	if leaf, ok := between("uid=", s.personTail); ok {
		return Name{Place: AtPerson, Leaf: leaf}, isAccountName(leaf)
	}
	if leaf, ok := between("cn=", s.groupTail); ok {
		leaf = strings.TrimPrefix(leaf, s.urn)
		return Name{Place: AtGroup, Leaf: leaf}, groupIDFault(leaf) == ""
	}
	if leaf, ok := between("cn=", s.appTail); ok {
		return Name{Place: AtApp, Leaf: leaf}, isAccountName(leaf)
	}
	switch dn {
	case s.personTail[1:]:
		return Name{Place: AtPeople}, true
	case s.groupTail[1:]:
		return Name{Place: AtGroups}, true
	case s.base:
		return Name{Place: AtBase}, true
	}
	return Name{Place: AtRootDSE}, dn == ""
}

type rdn struct {
	attr  *AttributeType
	value string
}

// locate walks rdns, given from the root down.
func (s *Site) locate(rdns []rdn) Name {
	switch {
	case len(rdns) == 0:
		return Name{Place: AtRootDSE}
	case len(rdns) == 1 && rdns[0] == rdn{AttrCN, "subschema"}:
		return Name{Place: AtSubschema}
	case len(rdns) < len(s.dcs):
		return Name{}
	}
	for i := range s.dcs {
		if rdns[i] != (rdn{AttrDC, s.dcs[len(s.dcs)-1-i]}) {
			return Name{}
		}
	}
	name := Name{Place: AtBase}
	for _, r := range rdns[len(s.dcs):] {
		next, ok := s.descend(name, r)
		if !ok {
			name.Beyond = true
			break
		}
		name = next
	}
	return name
}

var branches = map[string]Place{"people": AtPeople, "groups": AtGroups, "apps": AtApps, "workforce": AtWorkforce}

func (s *Site) descend(from Name, r rdn) (Name, bool) {
	switch {
	case from.Place == AtBase && r.attr == AttrOU:
		place, ok := branches[r.value]
		return Name{Place: place}, ok
	case from.Place == AtPeople && r.attr == AttrUID:
		return Name{Place: AtPerson, Leaf: r.value}, true
	case from.Place == AtApps && r.attr == AttrCN:
		return Name{Place: AtApp, Leaf: r.value}, true
	case from.Place == AtGroups && r.attr == AttrCN:
		return Name{Place: AtGroup, Leaf: strings.TrimPrefix(r.value, s.urn)}, true
	case from.Place == AtWorkforce && r.attr == AttrOU:
		return Name{Place: AtUniverse, Universe: r.value}, true
	case from.Place == AtUniverse && r.attr == AttrCN:
		return Name{Place: AtRecord, Universe: from.Universe, Leaf: r.value}, true
	}
	return Name{}, false
}
