package grouper

import (
	"fmt"
	"time"

	"github.com/groupsd/groupsd/internal/foreign"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// list is a row of grouper_fields.
type list struct{ kind, name string }

var (
	members = list{"list", "members"}
	// viewers see only that a group exists. It is readers who see its members.
	viewers = list{"access", "viewers"}

	roles = map[list]schema.Role{
		{"access", "admins"}: schema.Admin, {"access", "updaters"}: schema.Updater, {"access", "readers"}: schema.Viewer,
		{"access", "optins"}: schema.OptIn, {"access", "optouts"}: schema.OptOut,
		{"naming", "stemAdmins"}: schema.Admin, {"naming", "creators"}: schema.Creator,
	}
)

// membership is an immediate row of grouper_memberships.
type membership struct {
	list
	owner   *object
	subject *subject
	enabled bool
	start   time.Time
	until   store.Stamp
}

// omission is a kind of row that one group or folder loses. They are counted, since there may be millions.
type omission struct {
	owner *foreign.Group
	kind  foreign.Kind
	what  string
}

func (r *reader) readMemberships() error {
	lists := map[string]list{}
	var field, owner, member, enabled string
	var l list
	if err := r.each(`select id, type, name from grouper_fields`, []any{&field, &l.kind, &l.name}, func() { lists[field] = l }); err != nil {
		return err
	}
	var start, until int64
	omitted, seenByAll := map[omission]int{}, map[*foreign.Group]bool{}
	err := r.each(`select coalesce(owner_group_id, owner_stem_id), member_id, field_id, enabled, coalesce(enabled_timestamp, 0), coalesce(disabled_timestamp, 0)
		from grouper_memberships where mship_type = 'immediate' and coalesce(owner_group_id, owner_stem_id) is not null`,
		[]any{&owner, &member, &field, &enabled, &start, &until}, func() {
			m := membership{lists[field], r.objects[owner], r.subjects[member], enabled == "T", time.UnixMilli(start), end(until)}
			if m.owner == nil || m.owner.Outside || m.subject == nil {
				return
			}
			if m.enabled && m.kind == viewers.kind && m.subject.is("GrouperAll") {
				seenByAll[m.owner.Group] = true
			}
			if kind, what := r.take(m); what != "" {
				omitted[omission{m.owner.Group, kind, what}]++
			}
		})
	for o, count := range omitted {
		r.find(o.kind, o.owner, "not carried over: %d %s", count, o.what)
	}
	unlisted := 0
	for _, g := range r.dir.Groups {
		if !g.Folder && !g.Outside && !seenByAll[g] {
			unlisted++
		}
	}
	if unlisted > 0 {
		r.dir.Findings.Add(foreign.Sight, "GrouperAll", "cannot see %d of the groups, but here every bound caller sees each name and description", unlisted)
	}
	return err
}

// take carries m over, or says why not.
func (r *reader) take(m membership) (_ foreign.Kind, omitted string) {
	role, isRole := roles[m.list]
	waits := m.start.After(r.Now) // Grouper keeps such a row disabled until then
	switch {
	case m.owner.disabled && role != schema.Admin:
		return
	case waits && (m.list != members || m.subject.source == groupSource || m.subject.is("GrouperAll") || store.TooLate(m.start)):
		return foreign.Inactive, "in " + m.name + " that have not started"
	case !m.enabled && !waits || r.hasPassed(m.until) || m.subject.source == groupSource && r.objects[m.subject.id] != nil && r.objects[m.subject.id].disabled:
		return foreign.Inactive, "in " + m.name + " that are disabled or have ended"
	case m.list == viewers && m.subject.is("GrouperAll"), isRole && m.subject.is("GrouperSystem"):
		return // so it is here, for any bound caller and for service administrators
	case m.list == viewers:
		return foreign.LostRole, "in viewers, who could not read the members"
	case m.list != members && !isRole:
		return foreign.LostRole, fmt.Sprintf("in %s, which has no like here", m.name)
	case isRole && m.until != 0:
		return foreign.LostRole, fmt.Sprintf("in %s with an end date, which a role cannot have", m.name)
	}
	holder, exists := r.holder(m.subject)
	if !exists {
		m.owner.Partial = m.owner.Partial || m.list == members
		return foreign.LostLink, "in " + m.name + " that name no group"
	}
	if !isRole {
		if m.until == 0 || m.owner.until != 0 && m.owner.until < m.until {
			m.until = m.owner.until
		}
		member := foreign.Member{Holder: holder, Until: m.until}
		if waits {
			if member.From = store.StampOf(m.start); member.Until != 0 && member.Until <= member.From {
				return foreign.Inactive, "in members that end before they start"
			}
		}
		m.owner.Members = append(m.owner.Members, member)
		return
	}
	if role == schema.Admin && m.kind == "naming" && !m.owner.Folder {
		m.owner.Grants = append(m.owner.Grants, foreign.Grant{Role: schema.Creator, Holder: holder})
		return foreign.LostRole, "in stemAdmins, who are made creators since a group has the folder's name"
	}
	m.owner.Grants = append(m.owner.Grants, foreign.Grant{Role: role, Holder: holder})
	return
}
