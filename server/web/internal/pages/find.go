package pages

import (
	"cmp"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

// groupList is one page of groups.
type groupList struct {
	Hits  []directory.Hit
	Total int
	Next  schema.GroupID // empty on the last page
}

func (v *visit) list(q directory.GroupQuery, size int) (list groupList, err error) {
	q.Limit = size + 1
	if list.Hits, list.Total, err = v.view.FindGroups(q); len(list.Hits) > size {
		list.Hits, list.Next = list.Hits[:size], list.Hits[size-1].ID
	}
	return list, err
}

func (v *visit) home() error {
	const size = 12
	me, _ := v.view.Self()
	managed, err := v.list(directory.GroupQuery{Managed: true}, size)
	if err != nil {
		return err
	}
	joined, err := v.list(directory.GroupQuery{Member: &me, Effective: true}, size)
	if err != nil {
		return err
	}
	items, err := v.view.Attention()
	if err != nil {
		return err
	}
	v.render("home", "My groups", struct {
		Managed, Joined groupList
		Page            excerpt[directory.AttentionItem]
	}{managed, joined, excerptOf(v, items)})
	return nil
}

// find searches by words, lists the caller's own groups, or else browses a stem.
func (v *visit) find() (err error) {
	q := directory.GroupQuery{Words: strings.TrimSpace(v.param("q")), After: schema.GroupID(v.param("after"))}
	if id, err := v.site.ParseGroup(q.Words); err == nil {
		q.Words = string(id) // a pasted URN
	}
	var title string
	switch me, _ := v.view.Self(); {
	case q.Words != "":
		title = "Groups matching “" + q.Words + "”"
		if strings.Contains(q.Words, "*") {
			q.Name, q.Words = q.Words, ""
		}
	case v.param("mine") == "managed":
		title, q.Managed = "Groups I manage", true
	case v.param("mine") == "joined":
		title, q.Member, q.Effective = "Groups I am in", &me, true
	default:
		if stem := v.param("stem"); stem != "" {
			if q.Stem, err = v.site.ParseGroup(stem); err != nil {
				return refusal.BadInput(err)
			}
		}
		title, q.OneLevel = "Browse", true
	}
	data := struct {
		groupList
		Stem   *directory.GroupInfo
		Terms  []directory.Term
		People int // who match the words
	}{}
	if data.Terms, err = v.termsOf(q); err != nil {
		return err
	}
	if at := slices.IndexFunc(data.Terms, func(t directory.Term) bool { return t.Prefix+"*" == q.Name }); at >= 0 {
		title = data.Terms[at].Name
	}
	if _, data.People, err = v.view.FindPeople(q.Words); err != nil {
		return err
	}
	if q.Stem != "" {
		if data.Stem, err = v.view.Group(q.Stem); err != nil {
			return err
		}
		title = cmp.Or(data.Stem.DisplayName, string(q.Stem))
	}
	if data.groupList, err = v.list(q, pageSize); err != nil {
		return err
	}
	v.render("find", title, data)
	return nil
}

// termsOf returns the terms to offer beside a list of courses.
func (v *visit) termsOf(q directory.GroupQuery) ([]directory.Term, error) {
	if q.Stem != schema.CourseStem && !strings.HasPrefix(q.Name, string(schema.CourseStem.Child(""))) {
		return nil, nil
	}
	return v.view.Terms()
}

// AttentionPath returns that of the page on which an item is settled.
func AttentionPath(item directory.AttentionItem) string {
	tabs := map[directory.AttentionKind]string{directory.ReviewWaits: "/review", directory.SourceFails: "/sources", directory.AdminsLeft: "/access"}
	if item.Kind == directory.RequestWaits {
		return "/requests"
	}
	return groupPath(item.Group) + tabs[item.Kind]
}
