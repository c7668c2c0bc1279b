package pages

import (
	"net/http"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

func (v *visit) newGroupPage() error {
	stems := v.view.OwnStems()
	if stem, err := v.site.ParseGroup(v.param("stem")); err == nil {
		stems = slices.Insert(slices.DeleteFunc(stems, func(own schema.GroupID) bool { return own == stem }), 0, stem)
	}
	v.render("new", "New group", struct {
		directory.GroupInfo // blank, for the fields shared with the settings
		Stems               []schema.GroupID
	}{Stems: stems})
	return nil
}

// profile reads the fields that a new group and the settings share.
func (v *visit) profile() (directory.Edit, error) {
	classification, err := schema.ParseClassification(v.field("classification"))
	if err != nil {
		return directory.Edit{}, refusal.BadInput(err)
	}
	return directory.Edit{DisplayName: new(v.field("display_name")), Description: new(v.textArea("description")), Classification: &classification}, nil
}

func (v *visit) createGroup() error {
	id, err := schema.ParseGroupID(v.field("stem") + "_" + strings.TrimSpace(v.field("name")))
	if err != nil {
		return refusal.BadInput(err)
	}
	e, err := v.profile()
	if err != nil {
		return err
	}
	receipt, err := v.view.CreateGroup(v.Context(), id, directory.UnderStem, e)
	if err != nil {
		return err
	}
	return v.done(groupPath(id), "Created "+string(id)+". You are its admin.", receipt)
}

func (v *visit) settingsPage() error {
	g, err := v.group()
	if err == nil {
		err = v.view.MayChangeSettings(g.ID)
	}
	if err != nil {
		return err
	}
	v.render("settings", g.title("Settings"), g)
	return nil
}

func (v *visit) changeSettings() error {
	g, err := v.group()
	if err != nil {
		return err
	}
	switch v.field("action") {
	case "profile":
		e, err := v.profile()
		if err != nil {
			return err
		}
		return v.edit(g, e, "Saved.")
	case "reception":
		e := directory.Edit{Requests: new(v.field("requests") != "")}
		if contact := strings.TrimSpace(v.field("contact")); contact != g.Contact {
			e.Contact = &contact
		}
		return v.edit(g, e, "Saved.")
	case "mail":
		return v.changeMail(g)
	case "rename":
		return v.rename(g)
	case "delete":
		if strings.TrimSpace(v.field("confirm")) != string(g.ID) {
			return refusal.New(http.StatusBadRequest, "to delete the group, type its ID: %s", g.ID)
		}
		remove := v.view.DeleteGroup
		if v.field("cut") != "" {
			remove = v.view.CutAndDeleteGroup
		}
		receipt, err := remove(v.Context(), g.ID)
		if err != nil {
			return err
		}
		return v.done("/deleted", "Deleted "+string(g.ID)+". It can be brought back for 30 days.", receipt)
	}
	return unknownAction()
}

func (v *visit) changeMail(g *group) error {
	senders := &directory.Senders{Anyone: v.field("senders") == "anyone"}
	if v.field("senders") == "groups" {
		for word := range strings.FieldsSeq(strings.ReplaceAll(v.field("sender_groups"), ",", " ")) {
			id, err := v.site.ParseGroup(word)
			if err != nil {
				return refusal.BadInput(err)
			}
			senders.Groups = append(senders.Groups, id)
		}
		if len(senders.Groups) == 0 {
			return refusal.New(http.StatusBadRequest, "type the IDs of the groups whose members may send")
		}
	}
	return v.edit(g, directory.Edit{Exchange: new(v.field("exchange") != ""), Google: new(v.field("google") != ""), Senders: senders}, "Saved.")
}

func (v *visit) rename(g *group) error {
	id, err := v.site.ParseGroup(v.field("new_id"))
	if err != nil {
		return refusal.BadInput(err)
	}
	receipt, err := v.view.RenameGroup(v.Context(), g.ID, id, directory.UnderStem)
	if err != nil {
		return err
	}
	return v.done(groupPath(id), "Renamed "+string(g.ID)+" to "+string(id)+".", receipt)
}
