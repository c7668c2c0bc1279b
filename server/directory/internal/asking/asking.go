// Package asking keeps requests and their answers. What can be asked for is a
// [matter]; the rest is the same for every kind.
package asking

import (
	"context"
	"time"

	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/internal/unitrequest"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/logic"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

const (
	// Lifetime is how long a request waits for its answer.
	Lifetime = 30 * span.Day
	// memory is how long an answered or lapsed request stays listed, unless custodians answered it.
	memory = 90 * span.Day
	// MaxOpen bounds the requests of one asker that have neither an answer nor lapsed.
	MaxOpen   = 20
	maxReason = 1000
)

// Desk makes, lists and answers one caller's requests.
type Desk struct{ *view.View }

// Wish is what a caller asks for. Exactly one of Join, Rosters and Unit is set.
type Wish struct {
	Join schema.GroupID `json:"join,omitempty"`
	// Rosters is one of [RosterClasses], which App is to read.
	Rosters string         `json:"rosters,omitempty"`
	App     schema.AppName `json:"app,omitempty"`
	// Unit asks for employee groups.
	Unit *unitrequest.Request `json:"unit,omitempty"`

	// Reason may be empty only with Join.
	Reason string `json:"reason"`
}

// Ask makes a request, and returns its [Request.What].
func (v Desk) Ask(ctx context.Context, w Wish) (what string, receipt view.Receipt, err error) {
	receipt, err = v.update(ctx, func(v Desk, d *view.Draft) error {
		if v.Me == nil {
			return refusal.New(refusal.Unwilling, "a request is made by a person or an application; name one with --as")
		}
		r := record{Asker: v.Me.Num, Asked: v.now()}
		if r.Target, err = v.targetOf(w); err != nil {
			return err
		}
		m := v.matterOf(r)
		p := m.petition()
		if what = m.name(); !v.MayAsk(p) {
			return v.refuseAsking(p)
		}
		if r.Reason, err = cleanReason("reason", w.Reason, p); err != nil {
			return err
		}
		if err := v.checkRoom(r, what); err != nil {
			return err
		}
		if p.Custodians == "" && v.PlaceOf(v.Me, p.Group, policy.Unnamed) == logic.True {
			d.Warn("you are already a member of %s", p.Group.ID)
		}
		return waiting.Put(&d.Change, r.waitingKey(), r)
	})
	return what, receipt, err
}

func (v Desk) refuseAsking(p policy.Petition) error {
	if p.Custodians != "" {
		return refusal.New(refusal.InsufficientAccess, "only an employee may make this request, or an application for its own access")
	}
	if contact := v.ContactName(p.Group.Contact, p.Group); contact != "" {
		return refusal.New(refusal.Unwilling, "%s takes no requests; its contact is %s", p.Group.ID, contact)
	}
	return refusal.New(refusal.Unwilling, "%s takes no requests", p.Group.ID)
}

// checkRoom refuses a request that its asker has made already, or that is one too many.
func (v Desk) checkRoom(r record, what string) error {
	open, twice := 0, false
	err := waiting.Scan(v.Snap, askerPrefix(r.Asker), func(key string, other record) bool {
		if !v.lapsed(other) {
			open, twice = open+1, twice || key == r.waitingKey()
		}
		return true
	})
	switch {
	case twice:
		return refusal.New(refusal.AlreadyExists, "you have already asked for %s; withdraw that request to make another", what)
	case open >= MaxOpen:
		return refusal.New(refusal.Unwilling, "you have %d requests without an answer, which is the most; withdraw one first", open)
	}
	return err
}

func cleanReason(word, text string, p policy.Petition) (string, error) {
	text, err := view.CleanText(word, text, maxReason, "\t\r\n")
	if err == nil && text == "" && p.Custodians != "" {
		err = refusal.New(refusal.ConstraintViolation, "a %s is needed, since the custodians' record says why", word)
	}
	return text, err
}

// Withdraw takes back the caller's unanswered request, and leaves no record of it.
func (v Desk) Withdraw(ctx context.Context, what string) (view.Receipt, error) {
	return v.update(ctx, func(v Desk, d *view.Draft) (err error) {
		found := false
		if v.Me != nil {
			err = waiting.Scan(v.Snap, askerPrefix(v.Me.Num), func(key string, r record) bool {
				if !v.lapsed(r) && v.matterOf(r).name() == what {
					waiting.Delete(&d.Change, key)
					found = true
				}
				return true
			})
		}
		if err == nil && !found {
			return refusal.New(refusal.NoSuchObject, "you have no unanswered request for %.200s", what)
		}
		return err
	})
}

// update makes a change on a desk with the rights of that moment, and tidies the tables with it.
func (v Desk) update(ctx context.Context, plan func(Desk, *view.Draft) error) (view.Receipt, error) {
	return v.Update(ctx, func(d *view.Draft) error {
		d.Change.MinFormat = 2
		now := Desk{d.Start}
		if err := now.sweep(&d.Change); err != nil {
			return err
		}
		return plan(now, d)
	})
}

func (v Desk) now() store.Stamp { return store.StampOf(v.Store.Now()) }

// passed reports whether a time after a stamp has run out.
func (v Desk) passed(since store.Stamp, length time.Duration) bool {
	return v.now() >= since+store.Stamp(length)
}
