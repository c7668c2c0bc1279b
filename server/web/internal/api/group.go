package api

import (
	"net/http"
	"regexp"
	"strconv"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

// definition is the part of a group that a PUT replaces.
type definition struct {
	ID             string `json:"id"`
	RegID          string `json:"regid"`
	DisplayName    string `json:"displayName"`
	Description    string `json:"description"`
	Contact        string `json:"contact"`
	AuthnFactor    factor `json:"authnfactor"`
	Classification string `json:"classification"`
	// TakesRequests is not in GWS, so it is sent only if true, and stays if it is left out.
	TakesRequests *bool `json:"takesRequests,omitempty"`
	// The clients differ on this one's spelling.
	DependsOn      string `json:"dependsOn"`
	DependsOnLower string `json:"dependson"`

	Admins   []entity `json:"admins"`
	Updaters []entity `json:"updaters"`
	Creators []entity `json:"creators"`
	Readers  []entity `json:"readers"`
	OptIns   []entity `json:"optins"`
	OptOuts  []entity `json:"optouts"`

	Affiliates []affiliate `json:"affiliates"`
}

// factor is sent as a string, which one client needs, and read as a string or a number.
type factor string

func (f *factor) UnmarshalJSON(text []byte) error {
	if string(text) != "null" {
		*f = factor(strings.Trim(string(text), `"`))
	}
	return nil
}

func (d *definition) roles() map[schema.Role]*[]entity {
	return map[schema.Role]*[]entity{
		schema.Admin: &d.Admins, schema.Updater: &d.Updaters, schema.Creator: &d.Creators,
		schema.Viewer: &d.Readers, schema.OptIn: &d.OptIns, schema.OptOut: &d.OptOuts,
	}
}

type group struct {
	definition
	GID                int     `json:"gid,string"`
	Created            int64   `json:"created"`
	LastModified       int64   `json:"lastModified"`
	LastMemberModified int64   `json:"lastMemberModified"`
	Course             *course `json:"course,omitempty"`
}

type course struct {
	Year        int      `json:"year"`
	Quarter     string   `json:"quarter"`
	Curriculum  string   `json:"curriculum"`
	Number      int      `json:"number"`
	Section     string   `json:"section"`
	SLN         int      `json:"sln"` // the feeds have none
	Instructors []entity `json:"instructors"`
}

var (
	classificationLetters = [...]string{schema.Public: "u", schema.Restricted: "r", schema.Confidential: "c"}
	courseID              = regexp.MustCompile(`^course_(\d{4})([a-z]{3})-(.*?)(\d{3,})(\D.*)?$`)
)

func definitionOf(g *directory.GroupInfo) definition {
	d := definition{
		ID: string(g.ID), RegID: regID(g.UUID), DisplayName: g.DisplayName, Contact: g.Contact, AuthnFactor: "1",
		Description:    schema.Profile{Description: g.Description, Notice: g.Notice}.FullDescription(),
		Classification: classificationLetters[g.Classification], Affiliates: []affiliate{},
	}
	if g.TakesRequests {
		d.TakesRequests = new(true)
	}
	if len(g.Require) > 0 {
		d.DependsOn, d.DependsOnLower = string(g.Require[0].ID), string(g.Require[0].ID)
	}
	roles := d.roles()
	for _, holders := range roles {
		*holders = []entity{}
	}
	for _, a := range g.Roles {
		*roles[a.Role] = append(*roles[a.Role], entityOf(a.Member))
	}
	for _, name := range []string{emailAffiliate, googleAffiliate} {
		if a := affiliateOf(g, name); a.Status == active {
			d.Affiliates = append(d.Affiliates, a)
		}
	}
	return d
}

func (c *call) getGroup() (*reply, error) {
	g, err := c.group()
	if err != nil {
		return nil, err
	}
	return c.groupReply(g), nil
}

// groupReply gives a tag of two parts. If-Match heeds only the first, so a
// change of members does not stand in the way of a change of definition.
func (c *call) groupReply(g *directory.GroupInfo) *reply {
	data := group{definitionOf(g), g.GID, millis(g.Created), millis(g.Modified), millis(g.RosterModified), nil}
	if g.ID.Parent() == schema.CourseStem {
		data.Course = &course{Instructors: entitiesOf(c.view.Instructors(g.ID))}
		if parts := courseID.FindStringSubmatch(string(g.ID)); parts != nil {
			data.Course.Year, _ = strconv.Atoi(parts[1])
			data.Course.Number, _ = strconv.Atoi(parts[4])
			data.Course.Quarter, data.Course.Curriculum, data.Course.Section = parts[2], parts[3], parts[5]
		}
	}
	answer := &reply{Meta: about("group", g), Data: data, etag: `"` + digest(data.definition) + "-" + digest(data) + `"`}
	answer.Meta.MemberRef = c.groupURL(g.ID) + "/member"
	return answer
}

func (c *call) deleteGroup() (*reply, error) {
	g, err := c.group()
	if err == nil {
		err = c.checkMatch(digest(definitionOf(g)))
	}
	if err != nil {
		return nil, err
	}
	cut, err := c.choice("cut", "true", "false")
	if err != nil {
		return nil, err
	}
	remove := c.view.DeleteGroup
	if cut == "true" {
		remove = c.view.CutAndDeleteGroup
	}
	receipt, err := remove(c.Context(), g.ID)
	return done(about("group", g), receipt, nil), err
}

func (c *call) moveGroup() (*reply, error) {
	g, err := c.group()
	if err != nil {
		return nil, err
	}
	leaf, stem := c.param("newext"), c.param("newstem")
	switch {
	case (leaf == "") == (stem == ""):
		return nil, refusal.New(http.StatusBadRequest, "give either newext or newstem")
	case strings.Contains(leaf, "_"):
		return nil, refusal.New(http.StatusBadRequest, "newext is one component, and has no _")
	case leaf == "":
		leaf = string(g.ID[strings.LastIndexByte(string(g.ID), '_')+1:])
	default:
		stem = string(g.ID.Parent())
	}
	to, err := c.site.ParseGroup(strings.TrimPrefix(stem+"_"+leaf, "_"))
	if err != nil {
		return nil, refusal.BadInput(err)
	}
	_, under, err := c.view.FindGroups(directory.GroupQuery{Stem: g.ID, Limit: 1})
	if err != nil {
		return nil, err
	}
	if under > 0 && !c.URL.Query().Has("subgroups") {
		return nil, refusal.New(http.StatusBadRequest, "%s has groups under it, which cannot stay behind; add the parameter subgroups to move them too", g.ID)
	}
	receipt, err := c.view.RenameGroup(c.Context(), g.ID, to, directory.UnderStem)
	if err != nil {
		return nil, err
	}
	c.refresh()
	if g, err = c.view.Group(to); err != nil {
		return nil, err
	}
	answer := c.groupReply(g)
	answer.Meta.Warnings = receipt.Warnings
	return answer, nil
}
