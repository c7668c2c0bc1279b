// Package years lives through three years of a small campus, night by night, and
// holds what is served against what is true.
package years

import (
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/groupsd/groupsd/internal/campus"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/course"
	"github.com/groupsd/groupsd/sync/employee"
	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/job"
	"github.com/groupsd/groupsd/sync/people"
)

var seed = flag.Uint64("seed", 1, "chooses the campus's life, and the night of each damage")

// The three years see two biennia begin.
var firstDay, lastDay = time.Date(2025, time.April, 15, 0, 0, 0, 0, time.UTC), time.Date(2028, time.April, 15, 0, 0, 0, 0, time.UTC)

const month = 30

func TestThreeYears(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(800)) // with so small a heap, collecting takes a fifth of the time
	u := newUniversity(*seed, firstDay)
	s := newService(t, u)
	schedule := u.scheduleDamage()
	var healthy []map[string]*table // the last month's, oldest first
	var since truths
	for u.today.Before(lastDay) {
		d, damaged := schedule[u.today.AddDate(0, 0, 1)]
		if !damaged {
			u.live()
			feeds := u.feeds()
			healthy, since = append(healthy[max(0, len(healthy)-month):], feeds), truths{u.truth()}
			s.sync(feeds, damage{name: "healthy feeds"}, true)
			s.checkServed(since)
			continue
		}
		n := night{T: t, university: u, older: healthy[0][d.feed], last: healthy[len(healthy)-1][d.feed]}
		for i := range d.nights + 1 {
			if u.live(); i == 0 {
				// A night on which nothing happens would prove little.
				n.leaver = u.dismiss()
				u.hire()
				u.rename()
				u.hide()
			}
			feeds := u.feeds()
			d.spoil(n, feeds[d.feed])
			s.sync(feeds, d, i == d.nights)
			if since = append(since, u.truth()); d.result == "" && !d.lags {
				since = since[len(since)-1:]
			}
			s.checkServed(since)
		}
	}
}

// scheduleDamage gives each damage a first night. Some fall on the day that a
// biennium or a term begins, and healthy nights lie between any two.
func (u *university) scheduleDamage() map[time.Time]damage {
	schedule := map[time.Time]damage{}
	for _, d := range damages {
		for {
			day := firstDay.AddDate(0, 0, month+1+u.dice.IntN(3*365-6*month))
			if u.chance(0.2) {
				day = campus.NextTerm(day).FirstDay
			} else if u.chance(0.05) {
				day = time.Date(bienniumOf(day), time.July, 1, 0, 0, 0, 0, time.UTC)
			}
			// Enrollments show no damage while the only term is frozen, or has few students yet.
			next := campus.NextTerm(day).FirstDay
			idle := d.feed == "enrollments" && day.AddDate(0, 0, 55).Before(next) && !day.Before(campus.CurrentTerm(day).LastDay)
			crowded := day.Before(firstDay.AddDate(0, 0, month))
			for other := range schedule {
				crowded = crowded || other.Sub(day).Abs() < 8*24*time.Hour
			}
			if !idle && !crowded {
				schedule[day] = d
				break
			}
		}
	}
	return schedule
}

// service is groupsd with the settings of a new site, and the campus's clock.
type service struct {
	*testing.T
	job.Runner
	campus    *university
	directory *directory.Directory
	dir       string
	now       atomic.Int64
	// wasInClass holds last night's members of the group that follows the class.
	wasInClass crowd
	// about says which night this is, for messages.
	about string
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// must is for what only a mistake in this test can make fail.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newService(t *testing.T, u *university) *service {
	s, site := &service{T: t, campus: u, dir: t.TempDir()}, must(schema.NewSite("example.edu", "uw"))
	s.now.Store(u.today.Unix())
	st, err := store.Create(filepath.Join(t.TempDir(), "db"), store.Options{Now: func() time.Time { return time.Unix(s.now.Load(), 0) }})
	check(t, err)
	t.Cleanup(func() { check(t, st.Close()) })
	s.directory = directory.New(st, directory.Options{Site: site})
	s.Runner = job.Runner{
		Store: st, Source: feed.Folder(s.dir, feed.DefaultConfig()), Feeds: feed.DefaultConfig(), Guards: job.DefaultGuards(), Zone: time.UTC,
		Jobs: []job.Job{people.New(site, people.DefaultConfig()), employee.New(site, employee.DefaultConfig()), course.New(course.DefaultConfig())},
	}
	s.Guards.MaxGroupGrowthPercent, s.Guards.MaxSectionMembers = 50, 2000
	s.sync(u.feeds(), damage{name: "the first feeds"}, true)
	_, err = st.Update(t.Context(), func(*store.Snapshot) (*store.ChangeSet, error) { return &store.ChangeSet{Groups: u.handKept()}, nil })
	check(t, err)
	return s
}

func (s *service) failf(format string, args ...any) {
	s.Helper()
	s.Fatalf("%s: %s", s.about, fmt.Sprintf(format, args...))
}

func (s *service) deliver(name string, t *table) {
	for _, ext := range []string{".csv", ".xlsx"} {
		if err := os.Remove(filepath.Join(s.dir, name+ext)); !errors.Is(err, fs.ErrNotExist) {
			check(s.T, err)
		}
	}
	path, data := filepath.Join(s.dir, name+".xlsx"), t.workbook
	if data == nil {
		path, data = filepath.Join(s.dir, name+".csv"), t.csv()
	}
	check(s.T, errors.Join(os.WriteFile(path, data, 0o600), os.Chtimes(path, t.time, t.time)))
}

// remark matches all that a sync may say of healthy feeds. On so small a campus a payroll
// can stand still for a month, and a student who adds and drops brings back an earlier roster.
var remark = regexp.MustCompile(`has passed to another person_id|appointments.csv is delivered anew|has the rows of an older delivery, with a newer time`)

// sync runs tonight's jobs. One whose feeds are healthy must go ahead. The
// damaged one is judged on the damage's last night.
func (s *service) sync(feeds map[string]*table, d damage, last bool) {
	s.about = fmt.Sprintf("seed %d, %s, with %s", *seed, date(s.campus.today), d.name)
	s.now.Store(s.campus.today.Add(3 * time.Hour).Unix())
	for name, t := range feeds {
		s.deliver(name, t)
	}
	for _, r := range s.Runner.Run(s.Context(), s.Jobs, job.Options{}) {
		said := slices.Concat(r.Reasons, r.Warnings, []string{r.Error})
		said = slices.DeleteFunc(said, remark.MatchString)
		for _, f := range r.Feeds {
			for _, problem := range f.Problems {
				said = append(said, problem.String())
			}
		}
		text, ahead := strings.Join(said, "\n"), r.Result == job.Applied || r.Result == job.Unchanged
		switch {
		case d.feed == "" && text != "", r.Job != jobOf[d.feed] && !ahead:
			s.failf("%s is %s: %s", r.Job, r.Result, text)
		case r.Job != jobOf[d.feed] || !last:
		case d.result != r.Result && (d.result != "" || !ahead && !d.lags), !strings.Contains(text, d.says):
			s.failf("%s is %s, and should be %q and say %q: %s", r.Job, r.Result, d.result, d.says, text)
		}
	}
}

// checkServed compares people and groups with the truth, and what a bystander may see of them.
func (s *service) checkServed(since truths) {
	who, unsettled := s.checkPeople(since)
	operator := s.directory.View(s.directory.Operator())
	served := map[string]crowd{}
	for _, group := range since.tonight().groupIDs() {
		members, err := operator.Members(schema.GroupID(group))
		if err != nil && !since.ever(func(t truth) bool { return t.groups[group] == nil }) {
			s.failf("%v", err)
		}
		served[group] = make(crowd, len(members))
		for _, m := range members {
			served[group][who[m.Name]] = true
		}
		extra, missing := since.wrongIn(group, served[group])
		extra, missing = slices.DeleteFunc(extra, unsettled.has), slices.DeleteFunc(missing, unsettled.has)
		if len(extra)+len(missing) > 0 {
			s.failf("%s should not have %v, and lacks %v", group, extra, missing)
		}
		if len(members) == 0 && slices.Contains(followers, group) {
			s.failf("%s is empty", group)
		}
	}
	members, err := s.viewOf(s.campus.people[1].netid).Members(club)
	check(s.T, err)
	for _, m := range members {
		if !since.ever(func(t truth) bool { return !t.people[who[m.Name]].hidden }) {
			s.failf("%s is shown, though they asked to be hidden", m)
		}
	}
	// Anyone is a viewer of the group that follows the class, but only today's class may use that.
	for netid, id := range who {
		if served[theClass][id] == s.wasInClass[id] || unsettled[id] {
			continue
		}
		if p := s.Store.Snapshot().Person(schema.NetID(netid)); p == nil || p.State != store.Active {
			continue
		}
		if _, err := s.viewOf(netid).CountMembers(theClass, directory.Effective); (err == nil) != served[theClass][id] {
			s.failf("%s, whose place in the class is %v, asks for its size: %v", netid, served[theClass][id], err)
		}
	}
	s.wasInClass = served[theClass]
}

func (s *service) viewOf(netid string) *directory.View {
	caller, err := s.directory.OperatorAs(schema.NetID(netid).Member())
	if err != nil {
		s.failf("%v", err)
	}
	return s.directory.View(caller)
}

// checkPeople compares each stored person with the truth, and returns whom each NetID stands for.
// unsettled are those whose NetID has changed, or changed hands, while the people job is behind. Nothing can tell
// groupsd whom other feeds mean by it, so their places are judged once that job has caught up.
func (s *service) checkPeople(since truths) (who map[string]int, unsettled crowd) {
	who, unsettled = map[string]int{}, crowd{}
	stored := crowd{}
	for subject := range s.Store.Snapshot().People(0) {
		if subject.State != store.Active {
			continue
		}
		p := subject.Person()
		id, _ := strconv.Atoi(strings.TrimPrefix(p.FamilyName, "Family"))
		who[subject.Name], stored[id] = id, true
		if !since.ever(func(t truth) bool {
			was := t.people[id]
			return was.listed && was.netid == subject.Name && was.givenName() == p.GivenName && was.title() == p.Title
		}) {
			s.failf("%+v is served", p)
		}
	}
	for id, p := range since.tonight().people {
		if !stored[id] && !since.ever(func(t truth) bool { return !t.people[id].listed }) {
			s.failf("%s is missing", p.netid)
		}
		if holder := who[p.netid]; holder != id && (stored[id] || holder != 0) {
			unsettled[id] = true
			if holder != 0 {
				unsettled[holder] = true
			}
		}
	}
	// A NetID that only payroll or the registrar has brought so far is its holder's.
	for _, t := range slices.Backward(since) {
		for id, p := range t.people {
			if who[p.netid] == 0 {
				who[p.netid] = id
			}
		}
	}
	return who, unsettled
}
