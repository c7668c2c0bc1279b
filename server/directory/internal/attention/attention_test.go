package attention_test

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/directory/internal/campustest"
	"github.com/groupsd/groupsd/store"
)

func waiting(c *campustest.Campus, caller string) string {
	items, err := c.As(caller).Attention()
	c.Must(err)
	var list []string
	for _, item := range items {
		list = append(list, fmt.Sprint(item.Kind, " ", item.Group))
	}
	return strings.Join(list, ", ")
}

func department(t *testing.T) *campustest.Campus {
	c := campustest.New(t)
	for id, code := range map[schema.NetID]schema.Suppression{"chair": 0, "prof": 0, "ann": 0, "leaver": 0, "hidden": 200} {
		c.Suppress(id, code)
	}
	c.Create("", "uw_x", directory.Edit{Grant: append(c.Grant(schema.Admin, "chair").Grant, c.Grant(schema.Creator, "anyone").Grant...)})
	c.Create("prof", "uw_x_lab", directory.Edit{Add: c.Members("ann"), Until: c.Store.Now().Add(20 * span.Day)})
	return c
}

func TestEachKindOfThingWaitsForWhoeverCanMendIt(t *testing.T) {
	c := department(t)
	c.Fed("uw_feed", schema.AffiliationGroup, schema.Public)
	c.Edit("", "uw_x_lab", directory.Edit{Add: c.Members("group:uw_feed"), ReviewEvery: new(21 * span.Day), Requests: new(true)})
	c.Create("leaver", "uw_x_left", directory.Edit{})
	c.Create("hidden", "uw_x_quiet", directory.Edit{})
	c.Fed("uw_employee", schema.AffiliationGroup, schema.Public, "prof")
	campustest.Expect(t, "at first", waiting(c, "prof")+waiting(c, "chair"), "")

	c.Clock.Add(int64(8 * span.Day))
	c.Feed(store.ChangeSet{Leave: []schema.NetID{"leaver", "hidden"}, Groups: []store.GroupChange{{ID: "uw_feed", Delete: true}}})
	_, _, err := c.As("chair").Ask(t.Context(), directory.Wish{Join: "uw_x_lab", Reason: "work"})
	c.Must(err)
	campustest.Expect(t, "for its admin", waiting(c, "prof"), "request uw_x_lab, review uw_x_lab, ending uw_x_lab, source uw_x_lab")
	campustest.Expect(t, "for the stem's admin", waiting(c, "chair"), "orphan uw_x_left")
	campustest.Expect(t, "for a member", waiting(c, "ann"), "")
}

func TestNoOneGetsTwoDigestsInADay(t *testing.T) {
	c := department(t)
	c.Edit("prof", "uw_x_lab", c.Grant(schema.Updater, "hidden"))
	var failure, unreachable error
	send := func(after time.Duration) (to string) {
		c.Clock.Add(int64(after))
		_, err := c.SendDigests(t.Context(), func() (func(directory.Digest) error, error) {
			return func(d directory.Digest) error { to += d.Address; return failure }, unreachable
		})
		campustest.Expect(t, "the error", err, cmp.Or(unreachable, failure))
		return to
	}
	const prof = "prof@mail.example.edu"
	campustest.Expect(t, "with nothing to say", send(0), "")
	unreachable = errors.New("down")
	campustest.Expect(t, "while the server is down", send(7*span.Day), "")
	unreachable, failure = nil, errors.New("cut off")
	campustest.Expect(t, "once it is up", send(time.Hour), prof)
	failure = nil
	campustest.Expect(t, "on the day of a doubtful one", send(23*time.Hour), "")
	campustest.Expect(t, "the next day", send(time.Hour), prof)
	campustest.Expect(t, "with nothing new", send(6*span.Day), "")
	campustest.Expect(t, "a week on", send(span.Day), prof)
	c.Edit("prof", "uw_x_lab", directory.Edit{Add: c.Members("chair"), Until: c.Store.Now().Add(3 * span.Day)})
	campustest.Expect(t, "with news, the same day", send(time.Hour), "")
	campustest.Expect(t, "with news, the next", send(span.Day), prof)
}
