package request

import (
	"github.com/vjeantet/goldap/message"
	"github.com/vjeantet/ldapserver"

	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/ldap/internal/ber"
)

// The OIDs of the controls.
const (
	PagingControl       = "1.2.840.113556.1.4.319"
	SortControl         = "1.2.840.113556.1.4.473"
	SortResponseControl = "1.2.840.113556.1.4.474"
	manageDsaITControl  = "2.16.840.1.113730.3.4.2"
)

// Controls are what a search's controls ask for.
type Controls struct {
	Page         *directory.Page
	Sort         []directory.SortKey
	SortCritical bool
}

func (r *Request) readControls(limits *Limits) error {
	// RFC 4511, section 4.1.11: criticality means nothing on an Unbind.
	if r.Message.Controls() == nil || r.Kind == Unbind {
		return nil
	}
	for _, control := range *r.Message.Controls() {
		var err error
		switch oid := control.ControlType(); {
		case oid == manageDsaITControl:
			// There are no referrals, so it is always honoured.
		case oid == PagingControl && r.Kind == Search:
			err = r.Controls.readPage(sequenceIn(control))
		case oid == SortControl && r.Kind == Search:
			r.Controls.SortCritical = control.Criticality().Bool()
			err = r.Controls.readSort(sequenceIn(control), limits.SortKeys)
		case control.Criticality().Bool():
			err = refuse(ldapserver.LDAPResultUnavailableCriticalExtension,
				"the critical control %.64q is not supported on this operation", string(oid))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// sequenceIn returns the content of the sequence that is a control's value, or nil.
func sequenceIn(control message.Control) []byte {
	if control.ControlValue() == nil {
		return nil
	}
	content, _, _ := ber.Take(control.ControlValue().Bytes(), ber.Sequence)
	return content
}

// readPage reads RFC 2696's realSearchControlValue.
func (c *Controls) readPage(value []byte) error {
	size, value, hasSize := ber.TakeInt(value, ber.Integer)
	cookie, _, hasCookie := ber.Take(value, ber.OctetString)
	if !hasSize || !hasCookie || c.Page != nil {
		return badControl("paging")
	}
	c.Page = &directory.Page{Size: size, Cookie: cookie}
	return nil
}

// readSort reads RFC 2891's SortKeyList.
func (c *Controls) readSort(list []byte, limit int) error {
	if len(list) == 0 || c.Sort != nil {
		return badControl("sort")
	}
	for len(list) > 0 {
		if len(c.Sort) == limit {
			return overLimit("the sort control has more than %d keys", limit)
		}
		var key []byte
		key, list, _ = ber.Take(list, ber.Sequence)
		attribute, key, ok := ber.Take(key, ber.OctetString)
		rule, key, _ := ber.Take(key, ber.Context)
		reverse, key, _ := ber.Take(key, ber.Context|1)
		if !ok || len(key) > 0 || len(reverse) > 1 {
			return badControl("sort")
		}
		c.Sort = append(c.Sort, directory.SortKey{
			Attribute: string(attribute),
			Rule:      string(rule),
			Reverse:   len(reverse) == 1 && reverse[0] != 0,
		})
	}
	return nil
}

func badControl(name string) error {
	return refuse(ldapserver.LDAPResultProtocolError, "the %s control is malformed or repeated", name)
}
