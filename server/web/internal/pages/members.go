package pages

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

// memberQuery falls back on the direct members for a manager who may not view the rest.
func (v *visit) memberQuery(g *group) directory.MemberQuery {
	return directory.MemberQuery{Depth: directory.Depth(v.param("show") == "direct" || g.Rights.Update && !g.Rights.View), Words: v.param("q")}
}

func (v *visit) membersPage() error {
	g, err := v.group()
	if err != nil {
		return err
	}
	q := v.memberQuery(g)
	q.After, q.Limit = v.param("after"), pageSize
	data := struct {
		*group
		Page      *directory.MemberPage
		Direct    directory.Depth
		Closed    string // why there is no Page
		Makeup    *directory.Makeup
		Viewers   []schema.Member
		In, NotIn bool // both are false if the caller may not know
	}{group: g, Direct: q.Depth}
	if data.Page, err = v.view.ListMembers(g.ID, q); refusal.Is(err, directory.InsufficientAccess) {
		data.Closed = err.Error()
	} else if err != nil {
		return err
	}
	if data.Makeup, err = v.view.Makeup(g.ID); err != nil {
		return err
	}
	for _, a := range g.Roles {
		if slices.Contains([]schema.Role{schema.Admin, schema.Updater, schema.Viewer}, a.Role) && !slices.Contains(data.Viewers, a.Member) {
			data.Viewers = append(data.Viewers, a.Member)
		}
	}
	me, _ := v.view.Self()
	if in, err := v.view.HasMember(g.ID, me); err == nil {
		data.In, data.NotIn = in, !in
	}
	v.render("members", g.title("Members"), data)
	return nil
}

func (v *visit) changeMembers() error {
	g, err := v.group()
	if err != nil {
		return err
	}
	me, _ := v.view.Self()
	switch v.field("action") {
	case "join":
		return v.edit(g, directory.Edit{Add: []schema.Member{me}}, "You have joined.")
	case "leave":
		return v.edit(g, directory.Edit{Remove: []schema.Member{me}}, "You have left.")
	case "add":
		return v.addMembers(g)
	case "remove":
		members, unread := v.pasted()
		if len(unread) > 0 || len(members) == 0 {
			return refusal.New(http.StatusBadRequest, "nothing was removed: give NetIDs, group IDs or app:NAME. %s", namesText("Not understood", unread))
		}
		message := "Those listed are no longer direct members."
		if len(members) == 1 {
			message = members[0].String() + " is no longer a direct member."
		}
		return v.edit(g, directory.Edit{Remove: members}, message)
	}
	return unknownAction()
}

// pasted reads a list from a mail, a spreadsheet's column or the keyboard.
func (v *visit) pasted() (members []schema.Member, unread []string) {
	seen := map[schema.Member]bool{}
	for word := range strings.FieldsFuncSeq(v.field("members"), func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`,;"<>`, r) }) {
		if m, err := v.typedMember(word); err != nil {
			unread = append(unread, word)
		} else if !seen[m] {
			members, seen[m] = append(members, m), true
		}
	}
	return members, unread
}

func (v *visit) addMembers(g *group) (err error) {
	members, unread := v.pasted()
	var until time.Time
	if text := v.field("until"); text != "" {
		if until, _, err = schema.ParseMoment(text, v.Location); err != nil {
			return refusal.BadInput(err)
		}
	}
	var sorted map[directory.Newcomer][]string
	receipt, err := v.view.ReviseGroup(v.Context(), g.ID, func(now *directory.View) (directory.Edit, error) {
		kinds, err := now.Sift(g.ID, members)
		e := directory.Edit{Until: until}
		sorted = map[directory.Newcomer][]string{directory.Unknown: slices.Clone(unread)}
		for i, kind := range kinds {
			sorted[kind] = append(sorted[kind], members[i].String())
			// Pasting a list again must not lift the ends that some have.
			if kind == directory.Welcome || kind == directory.AlreadyIn && !until.IsZero() {
				e.Add = append(e.Add, members[i])
			}
		}
		return e, err
	})
	if err != nil {
		return err
	}
	receipt.Warnings = slices.DeleteFunc(append(receipt.Warnings,
		namesText("Not found", sorted[directory.Unknown]),
		namesText("Not added, since they are outside a required group", sorted[directory.Ineligible]),
	), func(warning string) bool { return warning == "" })
	added, already := len(sorted[directory.Welcome]), len(sorted[directory.AlreadyIn])
	message := "Added " + count(added, "member") + "."
	switch {
	case added+already == 0:
		return refusal.New(http.StatusBadRequest, "No one was added. %s", strings.Join(receipt.Warnings, " "))
	case already > 0 && until.IsZero():
		message += fmt.Sprintf(" Already here: %d.", already)
	case already > 0:
		message += fmt.Sprintf(" Already here, and given the new end: %d.", already)
	}
	return v.done(v.URL.Path, message, receipt)
}

// namesText lists the first of names after a label, or returns "" if there are none.
func namesText(label string, names []string) string {
	const most = 200
	if len(names) == 0 {
		return ""
	}
	text := fmt.Sprintf("%s: %.8000s", label, strings.Join(names[:min(len(names), most)], ", "))
	if len(names) > most {
		text += fmt.Sprintf(" and %d more", len(names)-most)
	}
	return text + "."
}
