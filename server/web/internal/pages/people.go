package pages

import (
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

type peopleList struct {
	Cards []directory.Card
	Total int
}

func (v *visit) peoplePage() (err error) {
	var found peopleList
	if found.Cards, found.Total, err = v.view.FindPeople(strings.TrimSpace(v.param("q"))); err != nil {
		return err
	}
	netid, _ := schema.ParseNetID(v.param("q")) // any other text offers no offboarding
	v.render("people", "People", struct {
		peopleList
		Typed schema.NetID
	}{found, netid})
	return nil
}

func (v *visit) personPage() error {
	id, err := schema.ParseNetID(v.PathValue("netid"))
	if err != nil {
		return refusal.BadInput(err)
	}
	data := struct {
		*directory.Card
		Joined, Owned groupList
	}{}
	if data.Card, err = v.view.Person(id); err != nil {
		return err
	}
	person := id.Member()
	if data.Joined, err = v.list(directory.GroupQuery{Member: &person, Effective: true, After: schema.GroupID(v.param("after"))}, pageSize); err != nil {
		return err
	}
	if data.Owned, err = v.list(directory.GroupQuery{Admin: &person, Effective: true, After: schema.GroupID(v.param("owned"))}, pageSize); err != nil {
		return err
	}
	v.render("person", data.Name, data)
	return nil
}
