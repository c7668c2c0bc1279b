package directory

import (
	"strings"

	"github.com/google/uuid"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/logic"
)

// fixedEntry is an entry that is the same for every caller.
type fixedEntry struct {
	dn    string
	order []*schema.AttributeType
	attrs map[*schema.AttributeType][]string
}

func newFixedEntry(dn string, classes ...string) *fixedEntry {
	e := &fixedEntry{dn: dn, attrs: map[*schema.AttributeType][]string{}}
	return e.with(schema.AttrObjectClass, append([]string{"top"}, classes...)...)
}

func (e *fixedEntry) with(attr *schema.AttributeType, values ...string) *fixedEntry {
	e.order, e.attrs[attr] = append(e.order, attr), values
	return e
}

// inTree adds the operational attributes of an entry that has a parent or children.
func (e *fixedEntry) inTree(hasSubordinates bool) *fixedEntry {
	e.with(schema.AttrEntryUUID, uuid.NewSHA1(uuid.NameSpaceX500, []byte(e.dn)).String())
	for _, attr := range []*schema.AttributeType{schema.AttrEntryDN, schema.AttrHasSubordinates, schema.AttrSubschema} {
		values := structural(e, attr, nil, hasSubordinates)
		e.with(attr, values.Strings()...)
	}
	return e
}

func (e *fixedEntry) name() [3]string { return [3]string{"", e.dn, ""} }

func (e *fixedEntry) types() []*schema.AttributeType { return e.order }

func (e *fixedEntry) values(attr *schema.AttributeType, _ []string) Attribute {
	return Attribute{Values: e.attrs[attr]}
}

func (e *fixedEntry) decide(*term) (logic.Truth, bool) { return logic.False, false }

func (d *Directory) rootDSE() *fixedEntry {
	base := d.site.Base()
	return newFixedEntry("").
		with(schema.AttrNamingContexts, base).
		with(schema.AttrDefaultContext, base).
		with(schema.AttrSubschema, schema.SubschemaDN).
		with(schema.AttrLDAPVersion, "3").
		with(schema.AttrMechanisms, "EXTERNAL").
		// Paging, server-side sort, ManageDsaIT.
		with(schema.AttrControls, "1.2.840.113556.1.4.319", "1.2.840.113556.1.4.473", "2.16.840.1.113730.3.4.2").
		// StartTLS, Who am I, Cancel.
		with(schema.AttrExtensions, "1.3.6.1.4.1.1466.20037", "1.3.6.1.4.1.4203.1.11.3", "1.3.6.1.1.8").
		// The attribute list +, and the filters (&) and (|).
		with(schema.AttrFeatures, "1.3.6.1.4.1.4203.1.5.1", "1.3.6.1.4.1.4203.1.5.3").
		with(schema.AttrVendorName, "groupsd").
		with(schema.AttrVendorVersion, d.version)
}

// subschema follows the workforce columns that are loaded.
func (v *View) subschema() (entry, error) {
	c, err := v.catalog()
	if err != nil {
		return nil, err
	}
	return c.subschema, nil
}

func subschemaWith(types []*schema.AttributeType, classes []schema.ObjectClass) *fixedEntry {
	e := newFixedEntry(schema.SubschemaDN, "subentry", "subschema").with(schema.AttrCN, "Subschema")
	values := schema.Subschema(types, classes)
	for _, attr := range []*schema.AttributeType{schema.AttrSyntaxes, schema.AttrMatchingRules, schema.AttrAttributeTypes, schema.AttrObjectClasses} {
		e.with(attr, values[attr]...)
	}
	return e.inTree(false)
}

func (d *Directory) baseEntry() *fixedEntry {
	site := d.site
	dc, _, _ := strings.Cut(site.Domain(), ".")
	return newFixedEntry(site.Base(), "dcObject", "organization").with(schema.AttrDC, dc).with(schema.AttrO, site.Domain()).inTree(true)
}

var branchNames = map[schema.Place]string{schema.AtPeople: "people", schema.AtGroups: "groups", schema.AtApps: "apps", schema.AtWorkforce: "workforce"}

func (v *View) branchDN(branch schema.Place) string { return v.d.fixed[branch].dn }

// fixedEntries builds the entries that no change affects.
func (d *Directory) fixedEntries() map[schema.Place]*fixedEntry {
	entries := map[schema.Place]*fixedEntry{schema.AtRootDSE: d.rootDSE(), schema.AtBase: d.baseEntry()}
	for branch, name := range branchNames {
		entries[branch] = newFixedEntry("ou="+name+","+d.site.Base(), "organizationalUnit").with(schema.AttrOU, name).inTree(true)
	}
	return entries
}
