package directory

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/logic"
)

// entry is one LDAP entry as the caller sees it. Filters, compares, sorts and
// results all read it, so none can learn what another may not.
type entry interface {
	name() [3]string
	// types lists the attributes that such an entry can have, in the order sent.
	types() []*schema.AttributeType
	// values returns those of one attribute, none if it is absent or hidden. It
	// may use buf for them. The attribute's name is not set.
	values(attr *schema.AttributeType, buf []string) Attribute
	// decide answers a term on a membership, without listing it. For any other
	// term it reports false, with the result if none of the values matches.
	decide(t *term) (result logic.Truth, decided bool)
}

// text returns the values that are not empty.
func text(buf []string, values ...string) Attribute {
	for _, value := range values {
		if value != "" {
			buf = append(buf, value)
		}
	}
	return Attribute{Values: buf}
}

func boolean(buf []string, value bool) Attribute {
	if value {
		return text(buf, "TRUE")
	}
	return text(buf, "FALSE")
}

// structural returns the operational attributes that follow from an entry's place in the tree.
func structural(e entry, attr *schema.AttributeType, buf []string, hasSubordinates bool) Attribute {
	switch attr {
	case schema.AttrEntryDN:
		name := e.name()
		return Attribute{Head: name[0], Values: append(buf, name[1]), Tail: name[2]}
	case schema.AttrSubschema:
		return text(buf, schema.SubschemaDN)
	case schema.AttrHasSubordinates:
		return boolean(buf, hasSubordinates)
	}
	return Attribute{}
}

func withOperational(types ...*schema.AttributeType) []*schema.AttributeType {
	return append(types, schema.AttrEntryUUID, schema.AttrCreated, schema.AttrModified,
		schema.AttrEntryDN, schema.AttrHasSubordinates, schema.AttrSubschema)
}

// dns returns names of one kind as DNs.
func (v *View) dns(kind schema.MemberKind, names []string) Attribute {
	head, tail := v.Site.DNFrame(kind)
	return Attribute{Head: head, Tail: tail, Values: names}
}

func (v *View) nameOf(m schema.Member) [3]string {
	head, tail := v.Site.DNFrame(m.Kind)
	return [3]string{head, m.Name, tail}
}

func count(a *Attribute) (n int) {
	for ; a != nil; a = a.More {
		n += len(a.Values)
	}
	return n
}
