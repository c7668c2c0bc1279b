package api

import (
	"net/http"
	"time"

	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

func (c *call) listRequests() (*reply, error) {
	mine, err := c.choice("mine", "true", "false")
	if err != nil {
		return nil, err
	}
	all, err := c.choice("all", "true", "false")
	if err != nil {
		return nil, err
	}
	requests, err := c.view.Requests(directory.RequestQuery{What: c.param("what"), Mine: mine == "true", Settled: all == "true"})
	return &reply{Meta: meta{ResourceType: "requests", TotalResults: new(len(requests))}, Data: requests}, err
}

func (c *call) ask() (*reply, error) {
	wish, err := readData[directory.Wish](c)
	if err != nil {
		return nil, err
	}
	what, receipt, err := c.view.Ask(c.Context(), wish)
	return &reply{status: http.StatusCreated, Meta: meta{ResourceType: "request", ID: what, Warnings: receipt.Warnings}}, err
}

func (c *call) withdraw() (*reply, error) {
	receipt, err := c.view.Withdraw(c.Context(), c.PathValue("what"))
	return done(meta{ResourceType: "request", ID: c.PathValue("what")}, receipt, nil), err
}

func (c *call) decide() (*reply, error) {
	body, err := readData[struct {
		Verdict directory.RequestState
		Note    string
		Until   time.Time
	}](c)
	if err != nil {
		return nil, err
	}
	d := directory.Decision{What: c.PathValue("what"), Verdict: body.Verdict, Note: body.Note, Until: body.Until}
	if d.Asker, err = c.member(c.entityNamed(c.PathValue("asker"))); err != nil {
		return nil, refusal.BadInput(err)
	}
	receipt, err := c.view.Decide(c.Context(), d)
	return done(meta{ResourceType: "request", ID: d.What}, receipt, nil), err
}
