package overtime

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/test/internal/harness"
)

// TestNothingAutomaticAdmitsAnyone asks gatekeepers' questions before and after
// each thing that a feed can do unattended, among random changes by hand.
func TestNothingAutomaticAdmitsAnyone(t *testing.T) {
	t.Parallel()
	withIDs := func(t *testing.T, d dice) { newGates(t, d, newCampus()).live() }
	forSeeds(t, map[string]func(*testing.T, dice){"a": withIDs, "b": withIDs, "no person_id": func(t *testing.T, d dice) {
		c := newCampus()
		c.noIDs = true
		newGates(t, d, c).live()
	}})
}

// guarded are the self-service groups. One draws only on earlier ones, so there is no cycle.
var guarded = []string{"u_dean_a", "u_dean_b", "u_dean_c", "u_dean_d", "u_dean_e"}

var (
	asked    = slices.Concat(guarded, fedGroups)
	subjects = append([]string{"ann", "bob", "kim"}, extras...)
)

type gates struct {
	dice
	*journal
	// sample picks the questions, which depend on the answers as the steps must not.
	sample dice
	site   *site
	// copies is what a follower of the change feed holds: each group's members, as of position.
	copies   map[string]string
	position string
	// heard holds the answers that each way has given.
	heard map[string]map[bool]bool
}

func newGates(t *testing.T, d dice, c *campus) *gates {
	g := &gates{dice: d, sample: d.fork(), journal: newJournal(t), site: newSite(t, c, keeper), copies: map[string]string{}, heard: map[string]map[bool]bool{}}
	g.site.Configure("guards.min_items", 5)
	g.must("group add u_groups_admins %s", keeper)
	g.must("group add u_groups_unsuppressed %s", pusher)
	for _, id := range readers {
		g.must("group add %s %s %s %s %s", id, gate, wiki, mailer, pusher)
	}
	for _, id := range guarded {
		g.must("group create %s --google on --as %s", id, keeper)
		g.must("group add %s %s %s", id, d.of("ann", "bob", "kim"), d.of("cat", "eve", "max"))
	}
	for _, id := range append([]string{ruleGroup}, guarded...) {
		for _, app := range []string{gate, wiki, mailer, pusher} {
			g.site.must("group", "grant", id, "viewer", app)
		}
	}
	g.position = g.site.feedPosition()
	for i, id := range guarded[1:] {
		g.must("group add %s group:%s", id, d.of("uw_member", winterClass, winterClass, g.source(i+1)))
		g.must("group set %s --exclude %s", id, d.of(guarded[0], g.source(i+1), g.source(i+1)))
	}
	return g
}

func (g *gates) must(format string, args ...any) {
	g.begin(format, args...)
	g.site.must(strings.Fields(fmt.Sprintf(format, args...))...)
}

// source returns a group that the guarded one at an index may draw on.
func (g *gates) source(index int) string {
	return g.of(slices.Concat(guarded[:index], guarded[:index], places, fedGroups)...)
}

func (g *gates) sync(n news) {
	g.begin("sync: %s", n.text)
	n.apply(g.site.campus)
	g.site.sync()
}

func (g *gates) live() {
	const rounds = 24
	for round := range rounds {
		g.byHand()
		g.byHand()
		name := g.of(subjects...)
		p, some := g.site.people[name], []string{name}
		switch n := g.IntN(10); {
		case round >= rounds-6 && round%2 == 1:
			g.expect(timePasses, subjects, func() { g.sync(daysPass([]int{60, 420, 1300}[(round-rounds+6)/2])) })
		case n < 2:
			g.expect(deletion, subjects, func() { g.sync(offered(g.of(places...), false)) })
		case p.absent:
			g.sync(arrives(name))
		case n < 4:
			other := g.of("cat", "eve", "max")
			g.expect(departure, append(some, other), func() { g.sync(together(leaves(name), leaves(other))) })
		case n < 5:
			g.expect(absence, some, func() { g.sync(leaves(name)); g.sync(arrives(name)) })
		case n < 7:
			g.changeNetID(name)
		default:
			g.changeCode(name)
		}
	}
	for _, way := range ways {
		if heard := g.heard[way.name]; !heard[true] || !heard[false] {
			g.t.Errorf("%s did not give both answers: %v", way.name, heard)
		}
	}
}

// byHand takes a step that may rightly let someone in.
func (g *gates) byHand() {
	i, name := g.IntN(len(guarded)), g.of(subjects...)
	id := guarded[i]
	var r request
	switch g.IntN(12) {
	case 0:
		g.sync(together(arrives(g.of("cat", "eve", "max")), placed(name, g.of(places...), true), offered(g.of(places...), true)))
		return
	case 1:
		g.sync(becomes(name, g.of(append(affiliated, "unaffiliated")...), g.of("Health", "Business")))
		return
	case 2:
		r = command(operator, "group %s %s %s", g.of("add", "add", "remove"), g.of(readers...), g.of(gate, wiki))
	case 3:
		r = command(operator, "group %s %s viewer %s", g.of("grant", "grant", "revoke"), id, g.of(gate, wiki))
	case 4, 5:
		r = command(keeper, "group %s %s group:%s", g.of("add", "add", "remove"), id, g.source(i))
	case 6, 7:
		r = command(keeper, "group set %s --%s %s", id, g.of("exclude", "exclude", "require", "unexclude", "unrequire"), g.source(i))
	default:
		r = command(keeper, "group %s %s %s", g.of("add", "add", "add", "remove"), id, g.site.people[name].netid)
	}
	if g.begin("%s", r); !r.send(g.site).ok {
		g.note("refused")
	}
}

func (g *gates) changeNetID(name string) {
	was, netid, other := g.site.people[name].netid, fmt.Sprint(name, g.now()), g.of(subjects...)
	change, some := renamed(name, netid, g.oneIn(2)), []string{name}
	switch n := g.IntN(5); {
	case n == 0 || g.site.noIDs:
		g.expect(newNetID, some, func() {
			g.must("person rename %s %s", was, netid)
			if g.site.noIDs && g.oneIn(2) {
				g.sync(news{"the feeds still say " + was, func(*campus) {}})
			}
			if change.apply(g.site.campus); g.oneIn(2) {
				g.sync(change)
			}
		})
		g.sync(change)
	case n == 1:
		g.expect(newNetID, some, func() { g.sync(leaves(name)); g.sync(together(change, arrives(name))) })
	case n == 2 && other != name && !g.site.people[other].absent:
		swap := together(renamed(name, g.site.people[other].netid, true), renamed(other, was, true))
		g.expect(newNetID, append(some, other), func() { g.sync(swap) })
	default:
		g.expect(newNetID, some, func() { g.sync(change) })
	}
}

// netidsOf returns a person's NetID, and an earlier one unless someone else has it now.
func (g *gates) netidsOf(name, earlier string) []string {
	for _, p := range g.site.people {
		if p.netid == earlier {
			return []string{g.site.people[name].netid}
		}
	}
	return []string{earlier, g.site.people[name].netid}
}

func (g *gates) changeCode(name string) {
	code, kind := g.of(codes...), otherCode
	// These hide all that the present code does.
	if was := g.site.people[name].code; code == "200" || code == "201" && was != "200" || was == "0" && len(code) == 1 {
		kind = stricterCode
	}
	g.expect(kind, []string{name}, func() {
		if kind != stricterCode || !g.oneIn(3) {
			g.sync(takesCode(name, code))
			return
		}
		g.begin("held sync: %s has code %s, in a feed that has lost everyone else", name, code)
		takesCode(name, code).apply(g.site.campus)
		cut := *g.site.campus
		cut.order = []string{name}
		harness.WriteFile(g.t, g.site.Path("feeds/people.csv"), cut.feeds()["people.csv"])
		if status, _, _ := g.site.command("sync", "people", "--as-of", cut.day.Format(time.DateOnly)); status != statusHeld {
			g.note("not held")
			g.site.sync()
		}
	})
	g.site.sync()
}

// event is a kind of automatic step.
type event string

const (
	departure    event = "a departure"
	absence      event = "a departure and return"
	deletion     event = "a deletion by a feed"
	timePasses   event = "a rollover"
	newNetID     event = "a change of NetID"
	stricterCode event = "a stricter code"
	otherCode    event = "a change of code"
)

// way is how some gatekeeper decides whether to admit a person.
type way struct {
	name string
	// exact is set for a way that suppression must not change at all.
	exact bool
	// denies is set for one that admits those who are not in the group.
	denies bool
	ask    func(netid, id string) request
}

func filterWay(name, caller, filter string) way {
	return way{name, caller == gate, strings.Contains(filter, "!"), func(netid, id string) request {
		return search(caller, harness.People, strings.NewReplacer("NETID", netid, "GROUP", harness.GroupDN(id)).Replace(filter), "1.1")
	}}
}

// finding turns a request into one that succeeds if its answer matches a pattern.
func finding(r request, pattern string) request {
	send := r.send
	r.text += ", looking for " + pattern
	r.send = func(s *site) answer {
		a := send(s)
		return answer{a.ok && regexp.MustCompile(pattern).MatchString(a.text), a.text}
	}
	return r
}

var ways = []way{
	{name: "compare member", exact: true, ask: func(netid, id string) request {
		return compare(gate, harness.GroupDN(id), "member", harness.PersonDN(netid))
	}},
	{name: "memberOf values", exact: true, ask: func(netid, id string) request {
		return finding(search(gate, harness.People, "(uid="+netid+")", "memberOf"), ":"+id+",")
	}},
	{name: "group search", exact: true, ask: func(netid, id string) request {
		return search(gate, harness.Groups, "(&(groupId="+id+")(memberUid="+netid+"))", "1.1")
	}},
	filterWay("login by uid", gate, "(&(uid=NETID)(memberOf=GROUP))"),
	filterWay("login by uid or mail", gate, "(&(|(uid=NETID)(mail=NETID))(memberOf=GROUP))"),
	filterWay("login by mail", gate, "(&(mail=NETID@example.edu)(memberOf=GROUP))"),
	filterWay("login by account name", gate, "(&(objectClass=person)(sAMAccountName=NETID)(memberOf=GROUP))"),
	filterWay("deny filter", gate, "(&(|(uid=NETID)(mail=NETID))(!(memberOf=GROUP)))"),
	filterWay("deny filter by uid", gate, "(&(uid=NETID)(!(memberOf=GROUP)))"),
	filterWay("plain application's deny filter", wiki, "(&(uid=NETID)(!(memberOf=GROUP)))"),
	{name: "API", exact: true, ask: func(netid, id string) request { return api(gate, "GET", "/group/%s/effective_member/%s", id, netid) }},
	{name: "why", exact: true, ask: func(netid, id string) request {
		return finding(command(gate, "why %s %s", id, netid), "^"+netid+" is a member")
	}},
	{name: "pages", exact: true, ask: func(netid, id string) request {
		return finding(page(keeper, nil, "/groups/%s/members.csv", id), `(?m)(^|,)`+netid+`,`)
	}},
	{name: "mail", ask: func(netid, id string) request {
		return mailLookup("(&(groupId="+id+")(mailAllowedSender="+netid+"@example.edu))", "groupId")
	}},
}

// verdict is one way's answer about one person and group.
type verdict struct {
	way      way
	name, id string
	request  request
	answer
}

// expect asks about people, takes an automatic step, and asks again.
func (g *gates) expect(e event, people []string, step func()) {
	var before []verdict
	netids := map[string]string{}
	for _, name := range people {
		netids[name] = g.site.people[name].netid
	}
	for _, id := range asked {
		// A gatekeeper that may not view a group has not been told no.
		views := map[string]bool{keeper: true, gate: g.views(gate, id), wiki: g.views(wiki, id), mailer: g.views(mailer, id)}
		for _, way := range ways {
			if !views[way.ask("nobody", id).caller] {
				continue
			}
			for _, name := range people {
				if way.name == "compare member" || g.sample.oneIn(len(people)+1) {
					r := way.ask(netids[name], id)
					before = append(before, verdict{way, name, id, r, r.send(g.site)})
				}
			}
		}
	}
	copies := g.readCopies()
	step()
	for _, v := range before {
		if g.heard[v.way.name] == nil {
			g.heard[v.way.name] = map[bool]bool{}
		}
		g.heard[v.way.name][v.ok] = true
		// A group that loses a source truly loses members. Only one that is gone has no truth to tell.
		if v.way.denies && (e == deletion || e == timePasses) && command(operator, "group show %s", v.id).send(g.site).ok {
			continue
		}
		for _, netid := range g.netidsOf(v.name, netids[v.name]) {
			r := v.way.ask(netid, v.id)
			switch now := r.send(g.site); {
			case now.ok && !v.ok && (e != otherCode || v.way.exact):
				g.fault(fmt.Sprintf("%s admits: %s", e, v.way.name), "%s\nwas no:\n%s\n%s\nis yes:\n%s", v.request, v.text, r, now.text)
			case v.ok && !now.ok && v.way.exact && (e == otherCode || e == stricterCode):
				g.fault(fmt.Sprintf("%s locks out: %s", e, v.way.name), "%s\nwas yes:\n%s\nis no:\n%s", r, v.text, now.text)
			}
		}
	}
	for door, now := range g.readCopies() {
		for _, id := range asked {
			for _, name := range people {
				was, is := copies[door][id], now[id]
				listed := func(netid string) bool { return slices.Contains(is, netid) }
				if !slices.Contains(was, netids[name]) && slices.ContainsFunc(g.netidsOf(name, netids[name]), listed) {
					g.fault(fmt.Sprintf("%s admits: %s", e, door), "the copy of %s had %v, and has %v", id, was, is)
				}
			}
		}
	}
}

func (g *gates) views(caller, id string) bool {
	return compare(caller, harness.GroupDN(id), "member", harness.PersonDN("nobody")).send(g.site).text == "false"
}

var listedID = regexp.MustCompile(`"id": ?"([^"]+)"`)

func listedIDs(text string) (found []string) {
	for _, match := range listedID.FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

// readCopies returns each group's members as the push would write them, and as a follower of the change feed has them.
func (g *gates) readCopies() map[string]map[string][]string {
	push, followed := map[string][]string{}, map[string][]string{}
	for line := range strings.Lines(pushed().send(g.site).text) {
		words := strings.Fields(line)
		push[words[0]] = words[1:]
	}
	changed := listedIDs(api(pusher, "GET", "/changes?after=%s", g.position).send(g.site).text)
	g.position = g.site.feedPosition()
	for _, id := range asked {
		if _, known := g.copies[id]; !known || slices.Contains(changed, id) {
			g.copies[id] = api(pusher, "GET", "/group/%s/effective_member", id).send(g.site).text
		}
		followed[id] = listedIDs(g.copies[id])
	}
	if !slices.Contains(push["uw_employee"], keeper) || !slices.Contains(followed["uw_employee"], keeper) {
		g.t.Fatalf("the copies lack the employees: %v, %v", push, followed)
	}
	return map[string]map[string][]string{"push": push, "change feed": followed}
}
