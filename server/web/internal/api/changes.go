package api

import (
	"cmp"
	"errors"
	"net/http"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

const (
	defaultChanges = 1000
	maxChanges     = 10_000
)

type change struct {
	Seq       uint64               `json:"seq"`
	Timestamp int64                `json:"timestamp"`
	Type      directory.ChangeKind `json:"type"`
	ID        schema.GroupID       `json:"id"`
	RegID     string               `json:"regid"`
}

// changes serves the feed or, without a position, only its present one.
func (c *call) changes() (*reply, error) {
	after, afterErr := c.number("after")
	size, sizeErr := c.number("size")
	err := errors.Join(afterErr, sizeErr)
	page := &directory.ChangePage{}
	switch {
	case err != nil:
	case c.param("after") == "":
		page.Next, err = c.view.FeedPosition()
	default:
		page, err = c.view.Changes(uint64(after), int(min(cmp.Or(size, defaultChanges), maxChanges)))
	}
	if errors.Is(err, directory.ErrFeedPosition) {
		return nil, refusal.New(http.StatusGone, "%v", err)
	} else if err != nil {
		return nil, err
	}
	changes := make([]change, len(page.Changes))
	for i, ch := range page.Changes {
		changes[i] = change{ch.Seq, millis(ch.Time), ch.Kind, ch.ID, regID(ch.UUID)}
	}
	return &reply{Meta: meta{ResourceType: "changes", Next: &page.Next, More: page.More}, Data: changes}, nil
}
