package api

import (
	"net/http"
	"strings"

	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

const (
	emailAffiliate  = "email" // Exchange
	googleAffiliate = "google"

	active   = "active"
	inactive = "inactive"
)

// affiliate is a mail system's hold on a group. Clients read the senders under either name.
type affiliate struct {
	Name    string   `json:"name"`
	Status  string   `json:"status"`
	Sender  []entity `json:"sender"`
	Senders []entity `json:"senders"`
}

func affiliateOf(g *directory.GroupInfo, name string) affiliate {
	a := affiliate{Name: name, Status: inactive, Sender: []entity{}}
	if name == emailAffiliate && g.Mail != "" || name == googleAffiliate && g.Google {
		a.Status = active
		for _, id := range g.Senders.Groups {
			a.Sender = append(a.Sender, entityOf(id.Member()))
		}
		if g.Senders.Anyone {
			a.Sender = []entity{{setType, "all"}}
		} else if len(a.Sender) == 0 {
			a.Sender = []entity{{setType, "member"}}
		}
	}
	a.Senders = a.Sender
	return a
}

func switchAffiliate(e *directory.Edit, name, status string) error {
	on := status == active
	switch {
	case !on && status != inactive:
		return refusal.New(http.StatusBadRequest, "an affiliate's status is active or inactive")
	case name == emailAffiliate:
		e.Exchange = &on
	case name == googleAffiliate:
		e.Google = &on
	default:
		return unknownAffiliate(name)
	}
	return nil
}

func unknownAffiliate(name string) error {
	return refusal.New(http.StatusBadRequest, "%.40q is not an affiliate: use email or google", name)
}

func (c *call) getAffiliate() (*reply, error) {
	name := c.PathValue("name")
	if name != emailAffiliate && name != googleAffiliate {
		return nil, unknownAffiliate(name)
	}
	g, err := c.group()
	if err != nil {
		return nil, err
	}
	return &reply{Meta: about("affiliate", g), Data: affiliateOf(g, name)}, nil
}

func (c *call) putAffiliate() (*reply, error) {
	var e directory.Edit
	if sender := c.param("sender"); sender != "" && (sender != "none" || c.param("status") != inactive) {
		e.Senders = &directory.Senders{}
		for name := range strings.SplitSeq(sender, ",") {
			if err := c.addSender(e.Senders, strings.TrimSpace(name)); err != nil {
				return nil, err
			}
		}
	}
	return c.editAffiliate(e, c.param("status"))
}

func (c *call) addSender(senders *directory.Senders, name string) error {
	switch strings.TrimPrefix(name, "dc=") { // an older spelling of the sets
	case "all":
		senders.Anyone = true
	case "member", "members":
	case "none":
		return refusal.New(http.StatusBadRequest, "a group that takes mail has senders; make the affiliate inactive instead")
	case "uw":
		senders.Groups = append(senders.Groups, c.site.Stem().Child("member"))
	default:
		id, err := c.site.ParseGroup(strings.TrimPrefix(name, "g:"))
		if err != nil {
			return refusal.New(http.StatusBadRequest, "a sender is all, members, uw or a group: %v", err)
		}
		senders.Groups = append(senders.Groups, id)
	}
	return nil
}

func (c *call) deleteAffiliate() (*reply, error) { return c.editAffiliate(directory.Edit{}, inactive) }

func (c *call) editAffiliate(e directory.Edit, status string) (*reply, error) {
	id, err := c.groupID()
	if err == nil {
		err = switchAffiliate(&e, c.PathValue("name"), status)
	}
	if err != nil {
		return nil, err
	}
	receipt, err := c.view.EditGroup(c.Context(), id, e)
	if err != nil {
		return nil, err
	}
	c.refresh()
	answer, err := c.getAffiliate()
	if err == nil {
		answer.Meta.Warnings = receipt.Warnings
	}
	return answer, err
}
