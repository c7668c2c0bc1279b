package api

import (
	"bytes"
	"io"
	"net/http"

	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

// EventReceipt counts what became of the enrollment events of one request, by outcome.
type EventReceipt struct {
	Outcomes map[string]int `json:"outcomes"`
	// Problems tell why events were set aside.
	Problems []string `json:"problems,omitempty"`
}

// postEvents reads the whole body first, so that one which is cut off applies nothing.
func (c *call) postEvents() (*reply, error) {
	if _, err := c.view.AsEventSender(); err != nil {
		return nil, err
	}
	if c.PostEvents == nil {
		return nil, refusal.New(http.StatusNotImplemented, "this server takes no enrollment events")
	}
	lines, err := io.ReadAll(c.Body)
	if err != nil {
		return nil, refusal.BadInput(err)
	}
	c.refresh()
	receipt, err := c.PostEvents(c.Context(), c.view, bytes.NewReader(lines))
	return &reply{Meta: meta{ResourceType: "events"}, Data: receipt}, err
}
