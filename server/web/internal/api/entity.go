package api

import (
	"fmt"
	"strings"

	"github.com/groupsd/groupsd/schema"
)

// entity names a member or the holder of a role.
type entity struct {
	Type string `json:"type"`
	ID   string `json:"id"`
}

const setType = "set"

func entityOf(m schema.Member) entity {
	switch m.Kind {
	case schema.AppMember:
		return entity{"dns", m.Name}
	case schema.GroupMember:
		return entity{"group", m.Name}
	case schema.AnyoneMember:
		return entity{setType, "all"}
	}
	return entity{"uwnetid", m.Name}
}

func entitiesOf(members []schema.Member) []entity {
	entities := make([]entity, len(members))
	for i, m := range members {
		entities[i] = entityOf(m)
	}
	return entities
}

// member reads an entity that can be in a group.
func (c *call) member(e entity) (schema.Member, error) {
	switch e.Type {
	case "uwnetid":
		return c.site.ParseMember("netid:" + e.ID)
	case "dns":
		return c.site.ParseMember("app:" + e.ID)
	case "group":
		return c.site.ParseMember("group:" + e.ID)
	case "eppn":
		if netid := c.unscoped(e.ID); len(netid) < len(e.ID) {
			return c.site.ParseMember("netid:" + netid)
		}
	}
	return schema.Member{}, fmt.Errorf("%.80q of type %.20q is not a NetID, an application or a group of this campus", e.ID, e.Type)
}

// holders reads the entities that are to hold a role on a group.
func (c *call) holders(group schema.GroupID, entities []entity) ([]schema.Member, error) {
	var holders []schema.Member
	for _, e := range entities {
		switch e {
		case entity{setType, "none"}:
		case entity{setType, "all"}:
			holders = append(holders, schema.Member{Kind: schema.AnyoneMember})
		case entity{setType, "uw"}:
			holders = append(holders, c.site.Stem().Child("member").Member())
		case entity{setType, "member"}:
			holders = append(holders, group.Member())
		default:
			m, err := c.member(e)
			if err != nil {
				return nil, err
			}
			holders = append(holders, m)
		}
	}
	return holders, nil
}

// entityNamed reads a name from a URL, where a type is optional.
func (c *call) entityNamed(name string) entity {
	name = strings.TrimSpace(name)
	types := map[string]string{"g": "group", "group": "group", "d": "dns", "app": "dns", "u": "uwnetid", "netid": "uwnetid"}
	if prefix, id, found := strings.Cut(name, ":"); found && types[prefix] != "" {
		return entity{types[prefix], id}
	}
	if strings.Contains(name, "@") {
		return entity{"eppn", name}
	}
	if m, err := c.view.Recognise(name); err == nil && m.Kind != schema.AnyoneMember {
		return entityOf(m)
	}
	return entity{"uwnetid", name}
}
