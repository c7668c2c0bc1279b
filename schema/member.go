package schema

import (
	"fmt"
	"strings"
)

// MemberKind tells what a [Member] names.
type MemberKind uint8

// The kinds of member. AnyoneMember, any bound caller, can only hold a role.
const (
	PersonMember MemberKind = iota
	AppMember
	GroupMember
	AnyoneMember
)

// Member names something that can be in a group or hold a role on one.
type Member struct {
	Kind MemberKind
	Name string
}

// Member returns the person as a member.
func (n NetID) Member() Member { return Member{PersonMember, string(n)} }

// Member returns the application as a member.
func (n AppName) Member() Member { return Member{AppMember, string(n)} }

// Member returns the group as a member.
func (id GroupID) Member() Member { return Member{GroupMember, string(id)} }

// String returns the form that [Site.ParseMember] reads.
func (m Member) String() string {
	switch m.Kind {
	case AppMember:
		return "app:" + m.Name
	case GroupMember:
		return "group:" + m.Name
	case AnyoneMember:
		return "anyone"
	default:
		return m.Name
	}
}

// MarshalText writes the form of [Member.String].
func (m Member) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// ParseMember reads a NetID, app:NAME, group:ID, a group's URN, or anyone.
// netid:NETID names a person whose NetID would be read as something else.
func (s *Site) ParseMember(text string) (Member, error) {
	lower := lowerASCII(strings.TrimSpace(text))
	kind, name, qualified := strings.Cut(lower, ":")
	switch {
	case lower == "anyone":
		return Member{Kind: AnyoneMember}, nil
	case !qualified:
		id, err := ParseNetID(text)
		return id.Member(), err
	case kind == "netid":
		id, err := ParseNetID(name)
		return id.Member(), err
	case kind == "app":
		app, err := ParseAppName(name)
		return app.Member(), err
	case kind == "group":
		id, err := s.ParseGroup(name)
		return id.Member(), err
	case kind == "urn":
		id, err := s.ParseGroup(lower)
		return id.Member(), err
	}
	return Member{}, fmt.Errorf("%.80q is not a member: give a NetID, app:NAME or group:ID", text)
}
