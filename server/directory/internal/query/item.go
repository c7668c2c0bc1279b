package query

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/logic"
)

// Item is one LDAP entry as the caller sees it. Filters, compares, sorts and
// results all read it, so none can learn what another may not.
type Item interface {
	// Name returns the DN, as in [Entry].
	Name() [3]string
	// Types lists the attributes that such an entry can have, in the order sent.
	Types() []*schema.AttributeType
	// Values returns those of one attribute, none if it is absent or hidden. It
	// may use buf for them. The attribute's name is not set.
	Values(attr *schema.AttributeType, buf []string) Attribute
	// Decide answers a term on a membership, without listing it. For any other
	// term it reports false, with the result if none of the values matches.
	Decide(t *Term) (result logic.Truth, decided bool)
	// Withheld refuses a compare on attr that Decide finds Undefined. With nil the answer is false.
	Withheld(attr *schema.AttributeType) error
}

// DN returns an entry's whole name.
func DN(e Item) string {
	name := e.Name()
	return name[0] + name[1] + name[2]
}

// Text returns the values that are not empty.
func Text(buf []string, values ...string) Attribute {
	for _, value := range values {
		if value != "" {
			buf = append(buf, value)
		}
	}
	return Attribute{Values: buf}
}

// Boolean returns TRUE or FALSE.
func Boolean(buf []string, value bool) Attribute {
	if value {
		return Text(buf, "TRUE")
	}
	return Text(buf, "FALSE")
}

// Structural returns the operational attributes that follow from an entry's place in the tree.
func Structural(e Item, attr *schema.AttributeType, buf []string, hasSubordinates bool) Attribute {
	switch attr {
	case schema.AttrEntryDN:
		name := e.Name()
		return Attribute{Head: name[0], Values: append(buf, name[1]), Tail: name[2]}
	case schema.AttrSubschema:
		return Text(buf, schema.SubschemaDN)
	case schema.AttrHasSubordinates:
		return Boolean(buf, hasSubordinates)
	}
	return Attribute{}
}

// WithOperational adds the attributes that every stored entry has.
func WithOperational(types ...*schema.AttributeType) []*schema.AttributeType {
	return append(types, schema.AttrEntryUUID, schema.AttrCreated, schema.AttrModified,
		schema.AttrEntryDN, schema.AttrHasSubordinates, schema.AttrSubschema)
}
