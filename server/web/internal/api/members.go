package api

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

type member struct {
	entity
	MType  string `json:"mtype"`
	Source string `json:"source,omitempty"`
	Until  int64  `json:"until,omitempty"`
}

func memberOf(l *directory.Listed) member {
	m := member{entity: entityOf(l.Member), MType: "direct", Until: millis(l.Until)}
	if !l.Direct {
		m.MType = "indirect"
		if len(l.Through) > 0 {
			m.Source = string(l.Through[0])
		}
	}
	return m
}

// groupsIn returns the groups that the caller finds nested in g.
func groupsIn(v *directory.View, g *directory.GroupInfo, depth directory.Depth) ([]member, error) {
	members, direct := []member{}, map[schema.GroupID]bool{}
	for _, nested := range g.Nested {
		if direct[nested.ID] = true; !nested.Gone {
			members = append(members, member{entity: entityOf(nested.ID.Member()), MType: "direct", Until: millis(nested.Until)})
		}
	}
	if depth == directory.Direct {
		return members, nil
	}
	all, err := v.NestedGroups(g.ID)
	for _, id := range all {
		if !direct[id] {
			members = append(members, member{entity: entityOf(id.Member()), MType: "indirect"})
		}
	}
	return members, err
}

func membersOf(v *directory.View, g *directory.GroupInfo, depth directory.Depth) ([]member, error) {
	page, err := v.ListMembers(g.ID, directory.MemberQuery{Depth: depth})
	if err != nil {
		return nil, err
	}
	members, err := groupsIn(v, g, depth)
	members = slices.Grow(members, len(page.Members))
	for i := range page.Members {
		if !page.Members[i].Inactive {
			members = append(members, memberOf(&page.Members[i]))
		}
	}
	return members, err
}

func membersMeta(g *directory.GroupInfo, depth directory.Depth) meta {
	m := about("members", g)
	if m.MembershipType = "effective"; depth == directory.Direct {
		m.MembershipType = "direct"
	}
	m.Type = m.MembershipType
	return m
}

func (c *call) listMembers(depth directory.Depth) (*reply, error) {
	view, err := c.choice("view", "count")
	if err != nil {
		return nil, err
	}
	g, err := c.group()
	if err != nil {
		return nil, err
	}
	if view == "count" {
		people, err := c.view.CountMembers(g.ID, depth)
		if err != nil {
			return nil, err
		}
		groups, err := groupsIn(c.view, g, depth)
		return &reply{Meta: membersMeta(g, depth), Data: map[string]int{"count": people + len(groups)}}, err
	}
	members, err := membersOf(c.view, g, depth)
	return &reply{Meta: membersMeta(g, depth), Data: members, etag: `"` + digest(members) + `"`}, err
}

func (c *call) entitiesInPath() (entities []entity) {
	for name := range strings.SplitSeq(c.PathValue("members"), ",") {
		entities = append(entities, c.entityNamed(name))
	}
	return entities
}

// findMembers answers with those of the named who are members, or 404 if none is.
func (c *call) findMembers(depth directory.Depth) (*reply, error) {
	g, err := c.group()
	if err != nil {
		return nil, err
	}
	groups, err := groupsIn(c.view, g, depth)
	if err != nil {
		return nil, err
	}
	var found []member
	for _, e := range c.entitiesInPath() {
		m, _ := c.member(e) // what is no name is no member, for a caller who may ask
		listed, err := c.view.FindMember(g.ID, m, depth)
		if err != nil {
			return nil, err
		}
		if listed != nil {
			found = append(found, memberOf(listed))
		} else if i := slices.IndexFunc(groups, func(nested member) bool { return nested.entity == entityOf(m) }); i >= 0 {
			found = append(found, groups[i])
		}
	}
	if len(found) == 0 {
		return nil, refusal.New(http.StatusNotFound, "not a member of %s", g.ID)
	}
	return &reply{Meta: membersMeta(g, depth), Data: found}, nil
}

// wish is a list of members, as a client sent it.
type wish struct {
	members  []schema.Member
	names    []string // of members, as they were spelt
	nameless []string // could name nothing here
	again    bool     // has terms for those who are members already
}

func (c *call) wishFor(entities []entity) (w wish) {
	for _, e := range entities {
		if m, err := c.member(e); err == nil {
			w.members, w.names = append(w.members, m), append(w.names, e.ID)
		} else {
			w.nameless = append(w.nameless, e.ID)
		}
	}
	return w
}

// sift leaves out those who are members already, so that their ends stay.
func (w wish) sift(v *directory.View, id schema.GroupID) (add []schema.Member, notFound []string, err error) {
	kinds, err := v.Sift(id, w.members)
	notFound = slices.Clone(w.nameless)
	for i, kind := range kinds {
		switch {
		case kind == directory.Welcome, kind == directory.AlreadyIn && w.again:
			add = append(add, w.members[i])
		case kind != directory.AlreadyIn:
			notFound = append(notFound, w.names[i])
		}
	}
	return add, notFound, err
}

// reviseMembers makes the edit that decide gives, if the caller may change members and If-Match allows.
func (c *call) reviseMembers(decide func(*directory.View, schema.GroupID) (directory.Edit, []string, error)) (*reply, error) {
	g, err := c.group()
	if err != nil {
		return nil, err
	}
	var notFound []string
	receipt, err := c.view.ReviseGroup(c.Context(), g.ID, func(v *directory.View) (e directory.Edit, err error) {
		if err = v.MayChangeMembers(g.ID); err == nil {
			err = c.checkMembersMatch(v, g.ID)
		}
		if err == nil {
			e, notFound, err = decide(v, g.ID)
		}
		return e, err
	})
	return done(membersMeta(g, directory.Direct), receipt, notFound), err
}

func (c *call) checkMembersMatch(v *directory.View, id schema.GroupID) error {
	if match := c.Header.Get("If-Match"); match == "" || match == "*" {
		return nil
	}
	g, err := v.Group(id)
	if err != nil {
		return err
	}
	members, err := membersOf(v, g, directory.Direct)
	if err != nil {
		return err
	}
	return c.checkMatch(digest(members))
}

func (c *call) addMembers() (*reply, error) {
	from, errFrom := c.number("from")
	until, errUntil := c.number("until")
	grace, errGrace := c.length("grace")
	if err := cmp.Or(errFrom, errUntil, errGrace); err != nil {
		return nil, err
	}
	w, e := c.wishFor(c.entitiesInPath()), directory.Edit{From: fromMillis(from), Until: fromMillis(until), Grace: grace}
	w.again = from != 0 || until != 0 || grace != nil
	return c.reviseMembers(func(v *directory.View, id schema.GroupID) (_ directory.Edit, notFound []string, err error) {
		e.Add, notFound, err = w.sift(v, id)
		return e, notFound, err
	})
}

func (c *call) removeMembers() (*reply, error) {
	w := c.wishFor(c.entitiesInPath())
	return c.reviseMembers(func(*directory.View, schema.GroupID) (directory.Edit, []string, error) {
		return directory.Edit{Remove: w.members}, w.nameless, nil
	})
}

func (c *call) replaceMembers() (*reply, error) {
	entities, err := readData[[]entity](c)
	if err != nil {
		return nil, err
	}
	// A list of another shape would otherwise empty the group.
	if slices.ContainsFunc(entities, func(e entity) bool { return e.Type == "" || e.ID == "" }) {
		return nil, refusal.New(http.StatusBadRequest, "each member needs a type and an id")
	}
	return c.setMembers(entities)
}

func (c *call) clearMembers() (*reply, error) { return c.setMembers(nil) }

func (c *call) setMembers(entities []entity) (*reply, error) {
	w, wanted := c.wishFor(entities), map[schema.Member]bool{}
	for _, m := range w.members {
		wanted[m] = true
	}
	answer, err := c.reviseMembers(func(v *directory.View, id schema.GroupID) (e directory.Edit, notFound []string, err error) {
		present, err := v.DirectMembers(id)
		if err != nil {
			return e, nil, err
		}
		for _, p := range present {
			if !wanted[p.Member] {
				e.Remove = append(e.Remove, p.Member)
			}
		}
		e.Add, notFound, err = w.sift(v, id)
		return e, notFound, err
	})
	if err != nil {
		return nil, err
	}
	// One who has just left the group may no longer list it, and gets no tag.
	c.refresh()
	if listed, err := c.listMembers(directory.Direct); err == nil {
		answer.etag = listed.etag
	}
	return answer, nil
}
