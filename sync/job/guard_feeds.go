package job

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/internal/shape"
)

// delivery is what is remembered of one feed, to judge the next delivery by.
type delivery struct {
	Feed string `json:"feed"`
	Name string `json:"name"`
	// Dated is the time that the feed bore. Time is the same, but no later than
	// when it was first read, so that a date in the future hides no age.
	Dated time.Time `json:"dated"`
	Time  time.Time `json:"time"`
	// Newest is when the served data was true: an older delivery that changes
	// nothing leaves it, and one that would change anything is held.
	Newest time.Time `json:"newest"`
	// Shape is nil for a delivery that an earlier release read.
	Shape *shape.Table `json:"shape,omitempty"`
	// Operands and Settings are those of a feed that the site shapes.
	Operands *shape.Table `json:"operands,omitempty"`
	Settings uint64       `json:"settings,omitempty"`
	// Changed is when these rows were first read.
	Changed time.Time `json:"changed,omitzero"`
	// Replaced holds the digests of the deliveries before it, the latest first.
	Replaced []uint64 `json:"replaced,omitempty"`
}

// deliveries are those of one job: behind the data that is served, and behind its hold.
type deliveries struct {
	Served []delivery `json:"served,omitempty"`
	Held   []delivery `json:"held,omitempty"`
	// AsOf is that of the run that read Served.
	AsOf string `json:"as_of,omitempty"`
	// Stalls are the days on which no delivery could be applied.
	Stalls stalls `json:"stalls,omitempty"`
	// Current and HoldID are the [State]'s when this was stored. They differ from
	// it once a node of an earlier release has run the job.
	Current time.Time `json:"current,omitzero"`
	HoldID  string    `json:"hold_id,omitempty"`
}

var deliveryTable = store.NewTable[deliveries]("job-deliveries")

// deliveriesOf falls back on the reports in state, which are all that an earlier release kept.
func deliveriesOf(snap *store.Snapshot, name string, state State) (deliveries, error) {
	d, _, err := deliveryTable.Get(snap, name)
	if !d.Current.Equal(state.Current) {
		d.Served, d.AsOf = nil, ""
		if state.Last != nil && state.Last.Started.Equal(state.Current) {
			d.Served, d.AsOf = reportedDeliveries(state.Last), state.Last.AsOf
		}
	}
	if state.Hold != nil && state.Hold.HoldID != d.HoldID {
		d.Held = reportedDeliveries(state.Hold)
	}
	return d, err
}

func reportedDeliveries(r *Report) (all []delivery) {
	for _, f := range r.Feeds {
		name := strings.ToLower(f.Name) // "people.csv.gz" or "people (sql.hr)"
		if end := strings.IndexAny(name, ". "); end >= 0 {
			name = name[:end]
		}
		at := earlier(f.Time, r.Started)
		all = append(all, delivery{Feed: name, Name: f.Name, Dated: f.Time, Time: at, Newest: at})
	}
	return all
}

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}

// served returns the zero delivery for a feed that has never been applied.
func (d deliveries) served(feed string) delivery {
	if at := slices.IndexFunc(d.Served, func(s delivery) bool { return s.Feed == feed }); at >= 0 {
		return d.Served[at]
	}
	return delivery{}
}

func (d delivery) digest() uint64 {
	if d.Shape == nil {
		return 0
	}
	return d.Shape.Digest
}

func (d delivery) sameRows(f feed.Summary) bool {
	return d.digest() != 0 && d.digest() == f.Shape.Digest
}

// replaced reports whether f has the rows of a delivery that came before d.
func (d delivery) replaced(f feed.Summary) bool {
	return !d.sameRows(f) && d.Settings == f.Settings && slices.Contains(d.Replaced, f.Shape.Digest)
}

// newerThan reports whether f would turn the clock back. A query's rows are
// always today's, whatever any clock says, and some ways of copying drop a
// time's fraction of a second.
func (d delivery) newerThan(f feed.Summary) bool {
	return !f.Live && !d.sameRows(f) && f.Time.Before(d.Newest.Truncate(time.Second))
}

// maxReplaced is about two months of nightly deliveries.
const maxReplaced = 60

// next returns what to remember once f, read at now, has followed d.
func (d delivery) next(f feed.Summary, now time.Time) delivery {
	n := delivery{Feed: f.Feed, Name: f.Name, Dated: f.Time, Time: earlier(f.Time, now), Shape: f.Shape, Changed: now, Replaced: d.Replaced}
	n.Operands, n.Settings = f.Operands, f.Settings
	reshaped := d.Settings != f.Settings
	if f.Time.Equal(d.Dated) && (d.digest() == f.Shape.Digest || reshaped) {
		n.Time = earlier(n.Time, d.Time)
	}
	if n.Newest = n.Time; d.Newest.After(n.Time) {
		n.Newest = d.Newest
	}
	if d.sameRows(f) {
		n.Changed = d.Changed
	} else if reshaped { // the earlier rows would look otherwise now
		n.Replaced = nil
	} else if d.digest() != 0 {
		n.Replaced = append([]uint64{d.digest()}, d.Replaced[:min(len(d.Replaced), maxReplaced-1)]...)
	}
	return n
}

// approve makes the held deliveries the measure of later ones, even if they are older.
func (d *deliveries) approve(asOf string) {
	for i := range d.Held {
		d.Held[i].Newest = d.Held[i].Time
	}
	d.Served, d.AsOf = d.Held, asOf
}

const (
	// clockSlack is how far two machines' clocks may differ without remark.
	clockSlack = 10 * time.Minute
	// stillAges is for how many times its max_age a feed's rows may stay the same without remark.
	stillAges = 10
)

// judgeFeeds holds or warns of what is wrong with the feeds themselves, and
// returns what to remember of them.
func (r *run) judgeFeeds(p *Plan, known deliveries) (next []delivery) {
	// These warnings go first, so that many others cannot crowd them out.
	others := p.Warnings
	p.Warnings = nil
	now := r.report.Started
	for _, f := range r.report.Feeds {
		if slices.ContainsFunc(next, func(d delivery) bool { return d.Feed == f.Feed }) {
			continue // a job may read a feed again, for other columns
		}
		last := known.served(f.Feed)
		this := last.next(f, now)
		next = append(next, this)

		ahead := !f.Live && f.Time.Sub(now) > clockSlack
		var older string
		switch {
		case last.newerThan(f):
			older = fmt.Sprintf("%s is of %s, older than the one last applied, of %s", f.Name, r.clock(f.Time), r.clock(last.Newest))
		case ahead && last.replaced(f):
			older = f.Name + " is dated in the future, and has the rows of an older delivery than the one last applied"
		case last.replaced(f) && r.Feeds.MaxAgeOf(f.Feed) > 0:
			p.Warnf("%s has the rows of an older delivery, with a newer time; if it was put back by mistake, deliver the latest again", f.Name)
		}
		if older != "" && !p.Change.Empty() {
			p.Holdf("%s", older)
		} else if older != "" {
			p.Warnf("%s", older)
		}
		if ahead {
			p.Warnf("%s is dated %s, in the future: check the clock here and where it is made", f.Name, r.clock(f.Time))
		}
		r.warnOfAge(p, this)
		r.judgeColumns(p, f, last)
		judgeShaping(p, f, last)
	}
	for _, warning := range others {
		p.Warnf("%s", warning)
	}
	return next
}

func (r *run) warnOfAge(p *Plan, d delivery) {
	switch limit, now := r.Feeds.MaxAgeOf(d.Feed), r.report.Started; {
	case limit == 0:
	case now.Sub(d.Time) > limit:
		p.Warnf("%s is %s old, and its max_age is %s: has its export stopped?", d.Name, spell(now.Sub(d.Time)), spell(limit))
	case now.Sub(d.Changed)/stillAges > limit:
		p.Warnf("%s is delivered anew, but its rows have not changed for %s: has its source stopped?", d.Name, spell(now.Sub(d.Changed)))
	}
}

func (r *run) judgeColumns(p *Plan, f feed.Summary, last delivery) {
	// The settings choose which columns expressions read, so under new ones none of those is lost.
	same := last.Settings == f.Settings
	var phrases []string
	if last.Shape != nil && (same || !f.LookedUp) {
		phrases = f.Shape.Damage(last.Shape, r.Guards.MinItems, p.Turned)
	}
	if last.Operands != nil && same && len(phrases) == 0 {
		phrases = f.Operands.Damage(last.Operands, r.Guards.MinItems, p.Turned)
	}
	for _, phrase := range phrases {
		p.Holdf("%s %s", f.Name, phrase)
	}
}

// judgeShaping catches a where or a lookup that has stopped matching, in a feed of any size.
func judgeShaping(p *Plan, f feed.Summary, last delivery) {
	p.Skip("rows of "+f.Name+" that feeds.where leaves out", f.Excluded)
	had := last.Shape != nil && last.Shape.Rows > 0
	tell := p.Warnf
	if had && !p.Change.Empty() {
		tell = p.Holdf
	}
	switch {
	case f.Rows > 0:
	case f.Excluded > 0:
		tell("feeds.where leaves out every row of %s; 'groupsd feed show %s' says why", f.Name, f.Feed)
	case f.LookedUp && had:
		tell("%s, which lookups read, has no rows any more", f.Name)
	}
}

func (r *run) clock(t time.Time) string { return t.In(r.Zone).Format("2006-01-02 15:04:05 MST") }

func spell(d time.Duration) string {
	switch {
	case d >= 2*span.Day:
		return fmt.Sprintf("%d days", d/span.Day)
	case d >= 2*time.Hour:
		return fmt.Sprintf("%d hours", d/time.Hour)
	}
	return d.Round(time.Second).String()
}

// FeedTime tells when one of the feeds behind a job's served data was true.
type FeedTime struct {
	// Feed is as in "people", and Name as in "people.csv".
	Feed, Name string
	Time       time.Time
}

// FeedTimes returns the times of the feeds that a job's last good run read.
func FeedTimes(snap *store.Snapshot, name string) (times []FeedTime, err error) {
	state, err := recordOf(snap, name)
	for _, d := range state.feeds.Served {
		times = append(times, FeedTime{d.Feed, d.Name, d.Newest})
	}
	return times, err
}
