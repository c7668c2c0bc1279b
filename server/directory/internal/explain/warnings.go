package explain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/internal/period"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// rolloverNotice is how long before a period turns a link that will not follow is pointed out.
const rolloverNotice = 60 * 24 * time.Hour

// WarningsOn tells of what shuts people out of top or soon will, as far down as the caller sees its makeup.
func (v Reader) WarningsOn(top *store.Group) (warnings []string) {
	groups, seen := []*store.Group{top}, map[store.GroupNum]bool{top.Num: true}
	for i := 0; i < len(groups) && i < maxMakeup; i++ {
		g, subject := groups[i], "it"
		if i > 0 {
			subject = "its source " + string(g.ID)
		}
		if !g.Draws() || !v.SeesMakeup(g) {
			continue
		}
		for n := range g.Sources().All() {
			source := v.Snap.Group(n)
			for _, warning := range v.warningsOnLink(g, source) {
				warnings = append(warnings, subject+" "+warning)
			}
			if !seen[n] {
				groups, seen[n] = append(groups, source), true
			}
		}
	}
	if v.Manages(top) {
		for n := range top.Senders.All() {
			if senders := v.Snap.Group(n); senders.Gone {
				warnings = append(warnings, fmt.Sprintf("it takes mail from %s, which %s and lets no one send", senders.ID, fateOf(senders)))
			}
		}
		warnings = append(warnings, v.warningsOnSight(top, seen)...)
	}
	return warnings
}

// fateOf tells what became of a group that is gone.
func fateOf(gone *store.Group) string {
	if isCutOff(gone) {
		return "was cut off by its admins"
	}
	return "is gone"
}

func (v Reader) warningsOnLink(g, source *store.Group) (warnings []string) {
	n, fate := source.Num, fateOf(source)
	say := func(when bool, format string, args ...any) {
		if when {
			warnings = append(warnings, fmt.Sprintf(format, args...))
		}
	}
	say(source.Gone && g.Require.Has(n), "requires %s, which %s: no one is a member until that condition is removed", source.ID, fate)
	say(source.Gone && g.Exclude.Has(n), "excludes %s, which %s: its last members stay out until that condition is removed", source.ID, fate)
	say(source.Gone && g.Nested.Has(n), "includes %s, which %s and adds no one", source.ID, fate)

	day, _ := period.Turn(v.Snap, source)
	now, follows := v.Store.Now(), g.Follow.Has(n)
	switch date := day.Format(time.DateOnly); {
	case day.IsZero():
		say(follows && source.Gone, "follows %s, which has no successor yet", source.ID)
	case follows:
		say(!now.Before(day), "follows %s, whose period turned on %s; the link has no successor yet, or waits for a sync that can move it", source.ID, date)
	case now.Before(day):
		say(day.Sub(now) <= rolloverNotice, "draws on %s, whose period turns on %s; the link does not follow to its successor", source.ID, date)
	default:
		fading := g.GraceOf(n) > 0 && g.Until(store.Holder{Group: n}) != 0
		say(!source.Gone && !fading, "draws on %s, whose period turned on %s; the link does not follow to its successor", source.ID, date)
	}
	return warnings
}

// warningsOnSight tells a manager who is a viewer of g but is kept from viewing
// it. It names only the sources in known.
func (v Reader) warningsOnSight(g *store.Group, known map[store.GroupNum]bool) (warnings []string) {
	describe := func(unseen store.Groups) string {
		var names []string
		for n := range unseen.All() {
			if source := v.Snap.Group(n); known[n] {
				names = append(names, fmt.Sprintf("%s (%s)", source.ID, source.Classification))
			}
		}
		return cmp.Or(strings.Join(names, ", "), "a group that it draws on")
	}
	lapsed := v.Lapsed(g)
	remedy := func(of store.Groups) string {
		var names []string
		for n := range of.All() {
			names = append(names, string(v.Snap.Group(n).ID))
		}
		return fmt.Sprintf("make an admin of %s a viewer of %s", g.ID, strings.Join(names, ", "))
	}
	if !v.MayView(g) {
		warnings = append(warnings, "you cannot view its members without the right to view "+describe(v.UnseenSources(g)))
	}
	if v.Administers() { // anyone else may only be unaware of an admin's right
		for n := range lapsed.All() {
			warnings = append(warnings, fmt.Sprintf("its viewers see no members unless they may view %s too: %s", v.Snap.Group(n).ID, remedy(store.Groups{}.With(n))))
		}
	}
	for _, app := range v.ViewingApps(g) {
		unseen := app.UnseenSources(g)
		if !v.Administers() {
			// Only a service administrator can tell who reads a fed group.
			unseen = unseen.Filter(func(n store.GroupNum) bool { return v.FeedViewers(v.Snap.Group(n)) == nil && known[n] })
		}
		if unseen.Empty() {
			continue
		}
		warning := fmt.Sprintf("the application %s cannot view its members without the right to view %s; give it that right", app.Me.Name, describe(unseen))
		if unseen.Minus(lapsed).Empty() {
			warning += ", or " + remedy(unseen)
		}
		warnings = append(warnings, warning)
	}
	return warnings
}

// CrowdLists returns, for a service administrator, the groups that have mail and
// include an affiliation group or more than 2,000 members.
func (v Reader) CrowdLists() (ids []schema.GroupID, err error) {
	if err := v.NeedAdmin("list the groups whose mail reaches a crowd"); err != nil {
		return nil, err
	}
	for n := range v.Snap.Curated().All() {
		if g := v.Snap.Group(n); (g.Google || v.MailEnabled(g)) && v.IsCrowd(g) {
			ids = append(ids, g.ID)
		}
	}
	slices.Sort(ids)
	return ids, nil
}
