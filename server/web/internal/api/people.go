package api

import (
	"net/http"
	"strings"

	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

func (c *call) findPeople() (*reply, error) {
	words := strings.TrimSpace(c.param("q"))
	if words == "" {
		return nil, refusal.New(http.StatusBadRequest, "give q: words of a name, a NetID or a mail address")
	}
	found, total, err := c.view.FindPeople(words)
	return &reply{Meta: meta{ResourceType: "people", TotalResults: &total}, Data: found}, err
}
