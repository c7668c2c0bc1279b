package tree

import (
	"strconv"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/logic"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/query"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

type groupEntry struct {
	v     caller
	group *store.Group
}

// The classes and attributes of a group's entry.
var (
	GroupClasses = []string{"top", "groupOfNames", "groupsdGroup", "posixGroup"}
	GroupTypes   = query.WithOperational(schema.AttrObjectClass, schema.AttrCN, schema.AttrGroupID, schema.AttrDisplayName,
		schema.AttrDescription, schema.AttrClassification, schema.AttrAccountName, schema.AttrGIDNumber, schema.AttrOwner,
		schema.AttrMail, schema.AttrExchange, schema.AttrGoogle, schema.AttrSenderPolicy, schema.AttrSenderGroup,
		schema.AttrAllowedSender, schema.AttrMember, schema.AttrMemberUID)
)

func (e *groupEntry) Name() [3]string { return e.v.nameOf(e.group.ID.Member()) }

func (e *groupEntry) Types() []*schema.AttributeType { return GroupTypes }

func (e *groupEntry) Values(attr *schema.AttributeType, buf []string) query.Attribute {
	v, g := e.v, e.group
	switch attr {
	case schema.AttrObjectClass:
		return query.Attribute{Values: GroupClasses}
	case schema.AttrCN:
		return query.Text(buf, v.Site.URN(g.ID), string(g.ID))
	case schema.AttrGroupID:
		return query.Text(buf, string(g.ID))
	case schema.AttrAccountName:
		return query.Text(buf, g.ID.AccountName())
	case schema.AttrGIDNumber:
		return query.Text(buf, strconv.Itoa(v.GID(g)))
	case schema.AttrDisplayName:
		return query.Text(buf, g.DisplayName)
	case schema.AttrDescription:
		return query.Text(buf, g.FullDescription())
	case schema.AttrClassification:
		return query.Text(buf, g.Classification.String())
	case schema.AttrMember, schema.AttrMemberUID:
		return e.members(attr, buf)
	case schema.AttrOwner:
		for _, m := range v.HoldersOf(g, schema.Admin) {
			if m.Kind != schema.AnyoneMember {
				buf = append(buf, v.Site.DN(m))
			}
		}
		return query.Attribute{Values: buf}
	case schema.AttrMail, schema.AttrExchange, schema.AttrGoogle, schema.AttrSenderPolicy, schema.AttrSenderGroup:
		return e.mailValues(attr, buf)
	case schema.AttrAllowedSender:
		return query.Attribute{Values: v.allowedSenders(g)}
	case schema.AttrEntryUUID:
		return query.Text(buf, g.UUID.String())
	case schema.AttrCreated:
		return query.Text(buf, schema.FormatTime(g.Created.Time()))
	case schema.AttrModified:
		return query.Text(buf, schema.FormatTime(max(v.GroupModified(g), v.RosterModified(g), v.SightModified(g)).Time()))
	}
	return query.Structural(e, attr, buf, false)
}

func (e *groupEntry) members(attr *schema.AttributeType, buf []string) query.Attribute {
	v := e.v
	if !v.SendsRosters() || !v.MayView(e.group) {
		return query.Attribute{}
	}
	r := v.RosterOf(e.group, buf)
	if attr == schema.AttrMemberUID {
		return query.Attribute{Values: r.People}
	}
	values := v.dns(schema.PersonMember, r.People)
	if values.Memo = r.Memo; len(r.Apps) > 0 {
		values.More = new(v.dns(schema.AppMember, r.Apps))
	}
	return values
}

func (e *groupEntry) mailValues(attr *schema.AttributeType, buf []string) query.Attribute {
	v, g := e.v, e.group
	switch enabled := v.MailEnabled(g); {
	case attr == schema.AttrExchange:
		return query.Boolean(buf, enabled)
	case attr == schema.AttrGoogle:
		return query.Boolean(buf, g.Google)
	case attr == schema.AttrMail:
		return query.Text(buf, v.MailOf(g))
	case !enabled && !g.Google:
		return query.Attribute{}
	case attr == schema.AttrSenderPolicy:
		return query.Text(buf, v.SendersOf(g).Policy())
	}
	for _, id := range v.SendersOf(g).Groups {
		buf = append(buf, string(id))
	}
	return v.dns(schema.GroupMember, buf)
}

func (e *groupEntry) Decide(t *query.Term) (logic.Truth, bool) {
	v, g := e.v, e.group
	switch {
	case t.Attr == schema.AttrAllowedSender:
		return v.decideSender(t, g)
	case t.Attr != schema.AttrMember && t.Attr != schema.AttrMemberUID:
		return logic.False, false
	case t.Op == schema.Equal && t.Exact && t.Key != t.Named.Name.Name:
		return v.test(t, nil, g, policy.ByName), true
	case t.Op == schema.Equal:
		return v.test(t, v.subjectIn(t), g, policy.ByName), true
	case !v.MayView(g):
		return logic.Undefined, true
	case t.Op == schema.Present:
		return logic.Of(v.ListsAny(g, t.Attr == schema.AttrMemberUID)), true
	case !v.SendsRosters():
		return logic.Undefined, true
	}
	return logic.False, false
}

func (e *groupEntry) Withheld(*schema.AttributeType) error {
	return refusal.New(refusal.InsufficientAccess, "you may not view the members of this group")
}

// GroupValues returns those that v's caller reads of one attribute of g.
func GroupValues(v *view.View, g *store.Group, attr *schema.AttributeType) []string {
	values := (&groupEntry{caller{v}, g}).Values(attr, nil)
	return values.Strings()
}
