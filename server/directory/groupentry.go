package directory

import (
	"strconv"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/logic"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/store"
)

type groupEntry struct {
	v     *View
	group *store.Group
}

var (
	groupClasses = []string{"top", "groupOfNames", "groupsdGroup", "posixGroup"}
	groupTypes   = withOperational(schema.AttrObjectClass, schema.AttrCN, schema.AttrGroupID, schema.AttrDisplayName,
		schema.AttrDescription, schema.AttrClassification, schema.AttrAccountName, schema.AttrGIDNumber, schema.AttrOwner,
		schema.AttrMail, schema.AttrExchange, schema.AttrGoogle, schema.AttrSenderPolicy, schema.AttrSenderGroup,
		schema.AttrAllowedSender, schema.AttrMember, schema.AttrMemberUID)
)

func (e *groupEntry) name() [3]string { return e.v.nameOf(e.group.ID.Member()) }

func (e *groupEntry) types() []*schema.AttributeType { return groupTypes }

func (e *groupEntry) values(attr *schema.AttributeType, buf []string) Attribute {
	v, g := e.v, e.group
	switch attr {
	case schema.AttrObjectClass:
		return Attribute{Values: groupClasses}
	case schema.AttrCN:
		return text(buf, v.Site.URN(g.ID), string(g.ID))
	case schema.AttrGroupID:
		return text(buf, string(g.ID))
	case schema.AttrAccountName:
		return text(buf, g.ID.AccountName())
	case schema.AttrGIDNumber:
		return text(buf, strconv.Itoa(v.GID(g)))
	case schema.AttrDisplayName:
		return text(buf, g.DisplayName)
	case schema.AttrDescription:
		return text(buf, g.FullDescription())
	case schema.AttrClassification:
		return text(buf, g.Classification.String())
	case schema.AttrMember, schema.AttrMemberUID:
		return e.members(attr, buf)
	case schema.AttrOwner:
		for _, m := range v.HoldersOf(g, schema.Admin) {
			if m.Kind != schema.AnyoneMember {
				buf = append(buf, v.Site.DN(m))
			}
		}
		return Attribute{Values: buf}
	case schema.AttrMail, schema.AttrExchange, schema.AttrGoogle, schema.AttrSenderPolicy, schema.AttrSenderGroup:
		return e.mailValues(attr, buf)
	case schema.AttrAllowedSender:
		return Attribute{Values: v.allowedSenders(g)}
	case schema.AttrEntryUUID:
		return text(buf, g.UUID.String())
	case schema.AttrCreated:
		return text(buf, schema.FormatTime(g.Created.Time()))
	case schema.AttrModified:
		return text(buf, schema.FormatTime(max(v.GroupModified(g), v.RosterModified(g), v.SightModified(g)).Time()))
	}
	return structural(e, attr, buf, false)
}

func (e *groupEntry) members(attr *schema.AttributeType, buf []string) Attribute {
	v := e.v
	if !v.SendsRosters() || !v.MayView(e.group) {
		return Attribute{}
	}
	r := v.RosterOf(e.group, buf)
	if attr == schema.AttrMemberUID {
		return Attribute{Values: r.People}
	}
	values := v.dns(schema.PersonMember, r.People)
	if values.Memo = r.Memo; len(r.Apps) > 0 {
		values.More = new(v.dns(schema.AppMember, r.Apps))
	}
	return values
}

func (e *groupEntry) mailValues(attr *schema.AttributeType, buf []string) Attribute {
	v, g := e.v, e.group
	switch enabled := v.MailEnabled(g); {
	case attr == schema.AttrExchange:
		return boolean(buf, enabled)
	case attr == schema.AttrGoogle:
		return boolean(buf, g.Google)
	case attr == schema.AttrMail:
		return text(buf, v.MailOf(g))
	case !enabled && !g.Google:
		return Attribute{}
	case attr == schema.AttrSenderPolicy:
		return text(buf, v.SendersOf(g).Policy())
	}
	for _, id := range v.SendersOf(g).Groups {
		buf = append(buf, string(id))
	}
	return v.dns(schema.GroupMember, buf)
}

func (e *groupEntry) decide(t *term) (logic.Truth, bool) {
	v, g := e.v, e.group
	switch {
	case t.attr == schema.AttrAllowedSender:
		return v.decideSender(t, g)
	case t.attr != schema.AttrMember && t.attr != schema.AttrMemberUID:
		return logic.False, false
	case t.op == schema.Equal && t.exact && t.subject != nil && t.key != t.subject.Name:
		return v.test(t, nil, g, policy.ByName), true
	case t.op == schema.Equal:
		return v.test(t, t.subject, g, policy.ByName), true
	case !v.MayView(g):
		return logic.Undefined, true
	case t.op == schema.Present:
		return logic.Of(v.ListsAny(g, t.attr == schema.AttrMemberUID)), true
	case !v.SendsRosters():
		return logic.Undefined, true
	}
	return logic.False, false
}
