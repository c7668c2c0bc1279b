package workforce

import (
	"cmp"
	"slices"

	wf "github.com/groupsd/groupsd/schema/workforce"
)

// Grants lists every grant by holder, for a service administrator.
func (v Desk) Grants() ([]Grant, error) {
	if err := v.NeedAdmin("list the workforce grants"); err != nil {
		return nil, err
	}
	all := []Grant{}
	err := eachGrant(v.Snap, func(g grant) {
		g.Ended = !g.liveIn(v.Snap)
		all = append(all, g.Grant)
	})
	slices.SortStableFunc(all, func(a, b Grant) int { return cmp.Compare(a.Holder, b.Holder) })
	return all, err
}

// GrantReview is a grant that one of its agencies should look at again.
type GrantReview struct {
	Agency string `json:"agency"`
	// Reasons holds "left", or "unused", "unconfirmed" or both.
	Reasons []string `json:"reasons"`
	Grant
}

// ReviewGrants lists, by agency, the grants whose holders have left, and those
// unused or unconfirmed for the review period.
func (v Desk) ReviewGrants() ([]GrantReview, error) {
	all, err := v.Grants()
	horizon := v.Store.Now().AddDate(0, 0, -v.data.Config.ReviewDays)
	due := []GrantReview{}
	for _, g := range all {
		var reasons []string
		if cmp.Or(g.Used, g.Granted).Before(horizon) {
			reasons = append(reasons, "unused")
		}
		if g.Confirmed.Before(horizon) {
			reasons = append(reasons, "unconfirmed")
		}
		if g.Ended {
			reasons = []string{"left"}
		}
		for _, agency := range g.Agencies {
			if reasons != nil {
				due = append(due, GrantReview{agency, reasons, g})
			}
		}
	}
	slices.SortStableFunc(due, func(a, b GrantReview) int { return cmp.Compare(wf.AreaOf(a.Agency), wf.AreaOf(b.Agency)) })
	return due, err
}
