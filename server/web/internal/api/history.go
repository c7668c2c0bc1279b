package api

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

type historyItem struct {
	Timestamp   int64              `json:"timestamp"`
	User        string             `json:"user"`
	ActAs       string             `json:"actAs"`
	Activity    directory.Activity `json:"activity"`
	Description string             `json:"description"`
	Until       int64              `json:"until,omitempty"`
	From        int64              `json:"from,omitempty"`
	Change      uint64             `json:"change,omitempty"`
}

// historyItemOf keeps a membership's description to the form "action: 'name'", which a client parses.
func historyItemOf(e directory.Event) historyItem {
	item := historyItem{Timestamp: millis(e.Time), User: e.Author, Activity: e.Activity, From: millis(e.From), Until: millis(e.Until), Change: e.Change}
	if e.Via != "" {
		item.User, item.ActAs = e.Via, e.Author
	}
	if e.Action == "set rule" {
		item.Activity = directory.GroupActivity
	}
	if item.Activity == directory.MembershipActivity { // as the lists of members spell it
		e.Object = strings.TrimPrefix(strings.TrimPrefix(e.Object, "group:"), "app:")
	}
	e.From, e.Until = time.Time{}, time.Time{}
	item.User, item.Description = strings.TrimPrefix(item.User, "app:"), e.Description()
	return item
}

func (c *call) history() (*reply, error) {
	start, startErr := c.number("start")
	size, sizeErr := c.number("size")
	order, orderErr := c.choice("order", "a", "d")
	activity, activityErr := c.choice("activity", "group", "acl", "membership")
	if err := errors.Join(startErr, sizeErr, orderErr, activityErr); err != nil {
		return nil, err
	}
	concerning := c.param("id")
	if concerning != "" {
		m, err := c.member(c.entityNamed(concerning))
		if err != nil {
			return nil, refusal.BadInput(err)
		}
		concerning = m.String()
	}
	g, err := c.group()
	if err != nil {
		return nil, err
	}
	events, err := c.view.History(g.ID)
	if order != "a" {
		slices.Reverse(events)
	}
	items := []historyItem{}
	for _, e := range events {
		if millis(e.Time) < start || concerning != "" && (e.Object != concerning || e.Activity == directory.GroupActivity) {
			continue
		}
		if item := historyItemOf(e); activity == "" || item.Activity == directory.Activity(activity) {
			if items = append(items, item); int64(len(items)) == size {
				break
			}
		}
	}
	return &reply{Meta: about("history", g), Data: items}, err
}

type explanation struct {
	*directory.Explanation
	Verdict string `json:"verdict"`
}

func (c *call) why() (*reply, error) {
	g, err := c.group()
	if err != nil {
		return nil, err
	}
	m, err := c.member(c.entityNamed(c.PathValue("member")))
	if err != nil {
		return nil, refusal.BadInput(err)
	}
	e, err := c.view.Why(g.ID, m)
	if err != nil {
		return nil, err
	}
	return &reply{Meta: about("why", g), Data: explanation{e, e.Verdict()}}, nil
}
