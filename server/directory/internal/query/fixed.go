package query

import (
	"github.com/google/uuid"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/logic"
)

// Fixed is an entry that is the same for every caller.
type Fixed struct {
	dn    string
	order []*schema.AttributeType
	attrs map[*schema.AttributeType][]string
}

// NewFixed returns an entry of some object classes.
func NewFixed(dn string, classes ...string) *Fixed {
	e := &Fixed{dn: dn, attrs: map[*schema.AttributeType][]string{}}
	return e.With(schema.AttrObjectClass, append([]string{"top"}, classes...)...)
}

// With adds an attribute.
func (e *Fixed) With(attr *schema.AttributeType, values ...string) *Fixed {
	e.order, e.attrs[attr] = append(e.order, attr), values
	return e
}

// InTree adds the operational attributes of an entry that has a parent or children.
func (e *Fixed) InTree(hasSubordinates bool) *Fixed {
	e.With(schema.AttrEntryUUID, uuid.NewSHA1(uuid.NameSpaceX500, []byte(e.dn)).String())
	for _, attr := range []*schema.AttributeType{schema.AttrEntryDN, schema.AttrHasSubordinates, schema.AttrSubschema} {
		values := Structural(e, attr, nil, hasSubordinates)
		e.With(attr, values.Strings()...)
	}
	return e
}

// Name implements [Item].
func (e *Fixed) Name() [3]string { return [3]string{"", e.dn, ""} }

// Types implements [Item].
func (e *Fixed) Types() []*schema.AttributeType { return e.order }

// Values implements [Item].
func (e *Fixed) Values(attr *schema.AttributeType, _ []string) Attribute {
	return Attribute{Values: e.attrs[attr]}
}

// Decide implements [Item].
func (e *Fixed) Decide(*Term) (logic.Truth, bool) { return logic.False, false }

// Withheld implements [Item].
func (e *Fixed) Withheld(*schema.AttributeType) error { return nil }

// Unit returns the entry ou=name under a parent.
func Unit(name, parent string) *Fixed {
	return NewFixed("ou="+name+","+parent, "organizationalUnit").With(schema.AttrOU, name).InTree(true)
}

// Subschema returns the subschema entry, with further types and classes.
func Subschema(types []*schema.AttributeType, classes []schema.ObjectClass) *Fixed {
	e := NewFixed(schema.SubschemaDN, "subentry", "subschema").With(schema.AttrCN, "Subschema")
	values := schema.Subschema(types, classes)
	for _, attr := range []*schema.AttributeType{schema.AttrSyntaxes, schema.AttrMatchingRules, schema.AttrAttributeTypes, schema.AttrObjectClasses} {
		e.With(attr, values[attr]...)
	}
	return e.InTree(false)
}
