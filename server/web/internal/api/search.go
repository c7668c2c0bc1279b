package api

import (
	"errors"
	"net/http"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

type hit struct {
	ID          schema.GroupID `json:"id"`
	RegID       string         `json:"regid"`
	DisplayName string         `json:"displayName"`
	URL         string         `json:"url"`
}

func (c *call) search() (*reply, error) {
	q, err := c.groupQuery()
	if err != nil {
		return nil, err
	}
	found, total, err := c.view.FindGroups(q)
	hits := make([]hit, len(found))
	for i, g := range found {
		hits[i] = hit{g.ID, regID(g.UUID), g.DisplayName, c.groupURL(g.ID)}
	}
	asked := map[string]string{}
	for name, values := range c.URL.Query() {
		asked[name] = values[0]
	}
	return &reply{Meta: meta{ResourceType: "search", TotalResults: &total, SearchParameters: asked}, Data: hits}, err
}

func (c *call) groupQuery() (q directory.GroupQuery, err error) {
	scope, scopeErr := c.choice("scope", "one", "all")
	depth, depthErr := c.choice("type", "direct", "effective")
	system, systemErr := c.choice("affiliate", emailAffiliate, googleAffiliate)
	if err := errors.Join(scopeErr, depthErr, systemErr); err != nil {
		return q, err
	}
	q = directory.GroupQuery{Name: c.param("name"), Words: c.param("q"), Exchange: system == emailAffiliate, Google: system == googleAffiliate}
	if stem := c.param("stem"); stem != "" {
		if q.Stem, err = c.site.ParseGroup(stem); err != nil {
			return q, refusal.BadInput(err)
		}
		q.OneLevel = scope == "one"
	}
	for name, field := range map[string]**schema.Member{"member": &q.Member, "owner": &q.Admin, "instructor": &q.Instructor, "student": &q.Student} {
		if text := c.param(name); text != "" {
			m, err := c.member(c.entityNamed(text))
			if err != nil {
				return q, refusal.New(http.StatusBadRequest, "%s: %v", name, err)
			}
			*field = &m
		}
	}
	switch year, quarter := c.param("year"), c.param("quarter"); {
	case c.param("sln") != "":
		return q, refusal.New(http.StatusBadRequest, "sln: the course feed has no schedule line numbers; search by name")
	case year == "" && quarter == "":
	case year == "" || quarter == "" || q.Name != "":
		return q, refusal.New(http.StatusBadRequest, "year and quarter go together, and without name")
	default:
		q.Name = string(schema.CourseStem.Child(year + quarter + "-*"))
	}
	if q == (directory.GroupQuery{}) {
		return q, refusal.New(http.StatusBadRequest, "give one of name, q, stem, member, owner, instructor, student, affiliate, or year and quarter")
	}
	q.Effective = depth == "effective"
	return q, nil
}
