package workforce

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/groupsd/groupsd/schema"
)

// Class tells how a column is protected. The values are stored.
type Class uint8

// The classes. A column can be both Identifying and Secure.
const (
	Open        Class = 0
	Identifying Class = 1 // narrows a Statewide Limited query to the caller's areas
	Secure      Class = 2 // is encrypted, and needs a level with Secure Data
)

// Kind tells how a column's values compare. The values are stored.
type Kind uint8

// The kinds.
const (
	Blank   Kind = iota // there are no values to tell by
	Text                // ignores case
	Integer             // every value is a plain whole number
	Number              // numbers by value, and anything else as text
)

// Merge returns the kind that serves the values of both.
func (k Kind) Merge(other Kind) Kind {
	if k == other || k == Blank || other == Blank {
		return max(k, other)
	}
	return Number
}

// Column describes one column of a universe.
type Column struct {
	Name  string `json:"name"` // in snake_case
	Class Class  `json:"class"`
	Kind  Kind   `json:"kind"`
}

// The columns that the code itself reads.
const (
	AreaColumn   = "business_area"
	NumberColumn = "personnel_number"
	NameColumn   = "employee_name"
)

// Standard returns the columns that the policy names, the three required ones first.
func Standard() []Column {
	return []Column{
		{AreaColumn, Open, Number}, {NumberColumn, Identifying, Number}, {NameColumn, Identifying, Text},
		{"date_of_birth", Secure, Text}, {"email", Secure, Text}, {"home_address", Secure, Text}, {"phone", Secure, Text}, {"ssn", Secure, Text},
	}
}

// The policy's columns stand here with their other usual names, so that a
// renamed header does not lay them open.
var (
	identifyingColumns = strings.Fields(`personnel_number personnel_no pernr employee_number employee_id netid uid
		employee_name name full_name first_name middle_name last_name given_name family_name surname sn cn display_name
		preferred_name legal_name`)
	secureColumns = strings.Fields(`date_of_birth birth_date dob email email_address mail home_email work_email
		home_address address street_address postal_address mailing_address home_street home_city home_zip
		phone phone_number telephone telephone_number home_phone work_phone mobile_phone cell_phone mobile
		ssn social_security_number social_security_no soc_sec_no`)
)

// ColumnKey makes "Job Class", job_class and jobClass one name.
func ColumnKey(name string) string { return schema.FoldLoosely(name) }

// AttributeName returns a column's name in camelCase. One that LDAP cannot take,
// or that means something else in the tree, gets the prefix "workforce".
func AttributeName(column string) (string, error) {
	var name string
	for word := range strings.SplitSeq(column, "_") {
		if word = ColumnKey(word); name != "" {
			word = capital(word)
		}
		name += word
	}
	if name == "" || strings.ContainsFunc(name, func(r rune) bool { return r > unicode.MaxASCII }) {
		return "", fmt.Errorf("the column %.60q cannot be an LDAP attribute: give it a name in Latin letters", column)
	}
	if fixed := schema.LookupAttribute(name); name[0] <= '9' || fixed != nil && (!slices.Contains(sharedTypes, fixed) || strings.EqualFold(name, fixed.Alias)) {
		name = "workforce" + capital(name)
	}
	return name, nil
}

func capital(word string) string {
	if word == "" || word[0] > unicode.MaxASCII {
		return word
	}
	return strings.ToUpper(word[:1]) + word[1:]
}

// sharedTypes are those of the fixed tree that a column of the same name uses.
var sharedTypes = []*schema.AttributeType{
	schema.AttrTitle, schema.AttrDescription, schema.AttrEmployeeType, schema.AttrDisplayName,
	schema.AttrGivenName, schema.AttrSN, schema.AttrMail, schema.AttrPhone,
}

var syntaxes = map[Kind]schema.Syntax{Integer: schema.IntegerSyntax, Number: schema.NumberSyntax}

// AttributeType returns the type that serves a column. Its OID follows from its
// name, so it is the same on every site.
func (c Column) AttributeType() (*schema.AttributeType, error) {
	name, err := AttributeName(c.Name)
	if fixed := schema.LookupAttribute(name); err != nil || fixed != nil {
		return fixed, err
	}
	sum := sha256.Sum256([]byte(strings.ToLower(name)))
	oid := fmt.Sprintf("%s.5.%d.%d", schema.Arc, binary.BigEndian.Uint32(sum[:])>>1, binary.BigEndian.Uint32(sum[4:])>>1)
	return &schema.AttributeType{OID: oid, Name: name, Syntax: syntaxes[c.Kind], Single: true}, nil
}

// RecordClassName is the object class of a record.
const RecordClassName = "workforceRecord"

// RecordClass returns the object class of a record that can have the given attributes.
func RecordClass(columns []*schema.AttributeType) schema.ObjectClass {
	return schema.ObjectClass{
		OID: schema.Arc + ".2.3", Name: RecordClassName, Superior: "top", Kind: "STRUCTURAL",
		Must: []*schema.AttributeType{schema.AttrCN}, May: columns,
	}
}
