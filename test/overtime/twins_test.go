package overtime

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/test/internal/harness"
)

// TestTwins runs two sites through one history, with further steps on the first
// that callers may not know of. Every caller must get the same answers from both.
func TestTwins(t *testing.T) {
	t.Parallel()
	histories := map[string]func(*testing.T, dice){}
	for _, s := range secrets {
		histories[s.name] = func(t *testing.T, d dice) { newTwins(t, d, s).live() }
	}
	forSeeds(t, histories)
}

type twins struct {
	dice
	secret
	likeness
	// sample picks the questions, which depend on the answers as the steps must not.
	sample  dice
	sites   [2]*site
	callers []string
	// over is set once a past secret's difference has ended.
	over bool
	undo []request
	// asked holds an answer for each request to join.
	asked []request
	// ended holds when some steps were over on both sites.
	ended map[int]time.Time
	// served holds the doors that have given more than a refusal.
	served map[string]bool
	// differed holds the groups whose true members have differed.
	differed []string
}

func newTwins(t *testing.T, d dice, s secret) *twins {
	w := &twins{
		dice: d, sample: d.fork(), secret: s, likeness: likeness{newJournal(t), [2]map[string]string{{}, {}}},
		callers: []string{"ann", "bob", wiki, gate}, ended: map[int]time.Time{}, served: map[string]bool{},
	}
	if !s.mailMayKnow {
		w.callers = append(w.callers, mailer)
	}
	setUp := []string{"group create " + vault + " --classification confidential --requests on --as dean", "group revoke " + vault + " viewer group:" + vault}
	for _, id := range append([]string{list}, openGroups[:len(openGroups)-1]...) {
		setUp = append(setUp, "group create "+id+" --requests on --as "+ownerOf(id), "group add "+id+" cat eve")
		for _, viewer := range []string{"ann", "bob", wiki, gate, pusher} {
			if id == list || !d.oneIn(3) {
				setUp = append(setUp, "group grant "+id+" viewer "+viewer)
			}
		}
	}
	for _, id := range readers {
		if s.class == "" || id != "u_groups_course-read" {
			setUp = append(setUp, "group add "+id+" "+strings.Join([]string{wiki, gate, pusher}, " "))
		}
	}
	setUp = slices.Concat(setUp, []string{"group set u_ann_b --exchange on"}, s.prepare)
	start := together(s.start...)
	w.note(start.text + "; " + strings.Join(setUp, "; "))
	for i := range w.sites {
		c := newCampus()
		start.apply(c)
		w.sites[i] = newSite(t, c, "ann", "bob")
		for _, line := range setUp {
			w.sites[i].must(strings.Fields(line)...)
		}
	}
	w.mark()
	return w
}

func (w *twins) live() {
	const rounds = 14
	for round := range rounds {
		for range 4 {
			w.sharedStep()
		}
		w.petition()
		switch {
		case w.past && round == rounds/2:
			w.endSecret()
		case round == rounds-4, round == rounds-2:
			w.turnTerms()
		case !w.over:
			w.mark()
			if round%5 == 3 {
				// LDAP's times are whole seconds. Only in a new one can they tell this step from the last.
				time.Sleep(time.Until(time.Now().Truncate(time.Second).Add(time.Second)))
			}
			w.move(w)
		}
		w.mark()
		w.survey(25)
	}
	w.survey(250)
	if len(w.differed) == 0 {
		w.t.Error("the sites never differed, even for an administrator")
	}
	for _, door := range []string{"LDAP", "command", "API", "change feed", "pages", "push", "mail"} {
		if !w.served[door] && (door != "mail" || w.asks(mailer)) {
			w.t.Errorf("the door %q refused everything", door)
		}
	}
}

func (w *twins) asks(caller string) bool { return slices.Contains(w.callers, caller) }

// do takes a step on both sites. What it tells a caller is an answer like any other.
func (w *twins) do(r request) {
	w.begin("%s", r)
	first, second := r.send(w.sites[0]), r.send(w.sites[1])
	if !first.ok {
		w.note("refused")
	}
	if w.asks(r.caller) {
		w.expectAlike(r.door+": the outcome of a change", r, first, second)
		if first.ok != second.ok {
			w.t.FailNow() // the sites may now differ in anything
		}
	}
}

// tell changes both campuses, and hide the first alone. Both sites sync either way.
func (w *twins) tell(n news) { w.sync("sync: ", n, w.sites[:]) }
func (w *twins) hide(n news) { w.sync("SECRET sync: ", n, w.sites[:1]) }

func (w *twins) sync(label string, n news, changed []*site) {
	w.begin("%s%s", label, n.text)
	for _, s := range changed {
		n.apply(s.campus)
	}
	for _, s := range w.sites {
		s.sync()
	}
}

func (w *twins) hideEdit(format string, args ...any) { w.hideStep(command(keeper, format, args...)) }

func (w *twins) hideStep(r request) {
	w.begin("SECRET %s", r)
	if !r.send(w.sites[0]).ok {
		w.note("refused")
	}
}

// endSecret makes the class the same on both sites, and then lets a caller into it.
func (w *twins) endSecret() {
	var same []news
	for _, name := range extras {
		same = append(same, placed(name, w.class, w.sites[1].people[name].places[w.class]))
	}
	w.hide(together(same...))
	w.tell(placed("bob", w.class, true))
	w.over = true
}

// turnTerms lets enough time pass to end a grace period and a term, or to delete classes or a biennium.
func (w *twins) turnTerms() {
	// A manager sees a direct member go when their NetID is freed.
	if !w.untyped && w.sites[0].people["kim"].absent {
		w.hide(arrives("kim"))
	}
	w.tell(daysPass([]int{60, 420, 1300}[w.IntN(3)]))
}

// feedNumber matches the change feed's numbers, which count the whole site's changes.
var feedNumber = regexp.MustCompile(`("(?:seq|next)": ?|after=|"after": ?")(\d+)`)

// mark notes the present, for questions about the past.
func (w *twins) mark() {
	w.ended[w.now()] = time.Now()
	for _, s := range w.sites {
		s.positions[w.now()] = s.feedPosition()
	}
}

func (s *site) feedPosition() string {
	return feedNumber.FindStringSubmatch(api(wiki, "GET", "/changes").send(s).text)[2]
}

func (w *twins) pastStep() int {
	steps := slices.Sorted(maps.Keys(w.ended))
	return steps[w.sample.IntN(len(steps))]
}

// survey asks for each caller's overview, and a sample of the other questions. Most are about groups that have differed.
func (w *twins) survey(size int) {
	w.noteDifferences()
	d := w.sample
	var always, others questions
	always.add("copies", pushed())
	for _, caller := range w.callers {
		always, others = append(always, w.overview(caller)...), append(others, w.aboutSite(caller)...)
	}
	for len(others) < 4*size+200 {
		caller, id := d.of("ann", "bob", d.of(w.callers...)), d.of(allGroups...)
		if len(w.differed) > 0 && !d.oneIn(4) {
			id = d.of(w.differed...)
		}
		others = append(others, w.aboutGroup(caller, id)...)
		if name := d.of("kim", d.of("ann", "bob"), d.of(extras...)); name != "kim" || caller != gate || !w.ofKim {
			others = append(others, w.aboutPerson(caller, w.netid(name), id)...)
		}
	}
	d.Shuffle(len(others), func(i, j int) { others[i], others[j] = others[j], others[i] })
	for _, q := range append(always, others[:size]...) {
		w.expectAlike(q.kind, q.request, q.send(w.sites[0]), q.send(w.sites[1]))
	}
}

func (w *twins) noteDifferences() {
	for _, id := range allGroups {
		truth := search(auditor, harness.GroupDN(id), "(objectClass=*)", "memberUid", "owner")
		if !slices.Contains(w.differed, id) && truth.send(w.sites[0]) != truth.send(w.sites[1]) {
			w.differed = append(w.differed, id)
			// A group that excludes this one may differ in its direct members alone.
			if id == vault {
				w.differed = append(w.differed, list)
			}
		}
	}
}

func (w *twins) expectAlike(kind string, r request, first, second answer) {
	w.served[r.door] = w.served[r.door] || first.ok
	if r.door == "change feed" {
		first.text, second.text = feedNumber.ReplaceAllString(first.text, "${1}N"), feedNumber.ReplaceAllString(second.text, "${1}N")
	}
	if difference := w.difference(first.text, second.text); difference != "" {
		w.fault(kind, "%s\n%s", r, difference)
	}
}
