package schema

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strings"
)

const maxGroupID = 128

// GroupID is a group's short name: components of a-z 0-9 - . joined by _.
type GroupID string

// The top-level stems that every site has, beside its institution's.
const (
	PersonalStem GroupID = "u"
	CourseStem   GroupID = "course"
)

// ParseGroupID trims and lower-cases s, and checks its syntax.
// [Site.ParseGroup] accepts the URN as well.
func ParseGroupID(s string) (GroupID, error) {
	id := lowerASCII(strings.TrimSpace(s))
	if fault := groupIDFault(id); fault != "" {
		return "", fmt.Errorf("%.140q is not a group ID: %s", s, fault)
	}
	return GroupID(id), nil
}

func groupIDFault(id string) string {
	switch {
	case id == "":
		return "it is empty"
	case len(id) > maxGroupID:
		return fmt.Sprintf("it is longer than %d characters", maxGroupID)
	case !isNameText(id):
		return "use only a-z 0-9 - and . in components joined by _"
	case id[0] == '_' || id[len(id)-1] == '_' || strings.Contains(id, "__"):
		return "it has an empty component"
	}
	return ""
}

// Parent returns the stem that id stands under, or "" for a single component.
func (id GroupID) Parent() GroupID {
	return id[:max(strings.LastIndexByte(string(id), '_'), 0)]
}

// Child returns the ID of a component under id. It does not check the result.
func (id GroupID) Child(component string) GroupID { return id + "_" + GroupID(component) }

// Within reports whether id is stem or stands under it at any depth.
func (id GroupID) Within(stem GroupID) bool {
	rest, ok := strings.CutPrefix(string(id), string(stem))
	return ok && (rest == "" || rest[0] == '_')
}

// AccountName returns id as a name that Active Directory accepts for cn and
// sAMAccountName: at most 64 characters and no final dot. The ~ of a shortened
// name occurs in no ID, and what stands before it is a prefix of id.
func (id GroupID) AccountName() string {
	if len(id) <= maxAccountName && !strings.HasSuffix(string(id), ".") {
		return string(id)
	}
	sum := sha256.Sum256([]byte(id))
	digest := "~" + hex.EncodeToString(sum[:8])
	return string(id[:min(len(id), maxAccountName-len(digest))]) + digest
}

// Component turns source text into a component of a group ID: "EDC&I" gives
// "edc-and-i". Different texts can give the same component.
func Component(text string) string {
	var b strings.Builder
	for _, r := range lowerASCII(strings.TrimSpace(text)) {
		switch {
		case r == ' ':
			b.WriteByte('-')
		case r == '&':
			b.WriteString("-and-")
		case r == '-' || r < 0x80 && isAlphanumeric(byte(r)):
			b.WriteRune(r)
		default:
			b.WriteByte('.')
		}
	}
	return b.String()
}
