package pages

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

// roleRow is one role, with its holders.
type roleRow struct {
	Role           schema.Role
	Label, Meaning string
	Holders        []schema.Member
}

func (v *visit) accessPage() error {
	g, err := v.group()
	if err != nil {
		return err
	}
	rows := []roleRow{
		{Role: schema.Admin, Label: "Admins", Meaning: "Do everything"},
		{Role: schema.Updater, Label: "Updaters", Meaning: "Add and remove members"},
		{Role: schema.Creator, Label: "Creators", Meaning: "Create groups under this one"},
		{Role: schema.Viewer, Label: "Viewers", Meaning: "See the members"},
		{Role: schema.OptIn, Label: "May join", Meaning: "Add themselves"},
		{Role: schema.OptOut, Label: "May leave", Meaning: "Remove themselves"},
	}
	for i := range rows {
		for _, a := range g.Roles {
			if a.Role == rows[i].Role {
				rows[i].Holders = append(rows[i].Holders, a.Member)
			}
		}
	}
	v.render("access", g.title("Access"), struct {
		*group
		Rows []roleRow
	}{g, rows})
	return nil
}

func (v *visit) changeAccess() error {
	g, err := v.group()
	if err != nil {
		return err
	}
	role, err := schema.ParseRole(v.field("role"))
	if err != nil {
		return refusal.BadInput(err)
	}
	holder, err := v.typedMember(v.field("holder"))
	if err != nil {
		return err
	}
	assignment := []directory.Assignment{{Role: role, Member: holder}}
	switch v.field("action") {
	case "grant":
		return v.edit(g, directory.Edit{Grant: assignment}, holder.String()+" now has the "+string(role)+" role.")
	case "revoke":
		return v.edit(g, directory.Edit{Revoke: assignment}, holder.String()+" no longer has the "+string(role)+" role.")
	}
	return unknownAction()
}
