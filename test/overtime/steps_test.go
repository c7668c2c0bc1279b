package overtime

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strings"
)

var (
	// openGroups are those that callers may come to manage. The last does not exist at first.
	openGroups = []string{"u_ann_a", "u_ann_b", "u_bob_a", "u_dean_a", "u_bob_b"}
	ownGroups  = append([]string{list, vault}, openGroups...)
	allGroups  = slices.Concat(ownGroups, fedGroups)
	readers    = []string{"u_groups_affiliation-read", "u_groups_org_staff-read", "u_groups_org_studemp-read", "u_groups_course-read"}
)

func ownerOf(id string) string { return strings.Split(id, "_")[1] }

func (w *twins) netid(name string) string { return w.sites[0].people[name].netid }

// typable returns a NetID that a shared step may name.
func (w *twins) typable() string {
	name := w.of(append([]string{"ann", "bob", "kim", "kim"}, extras...)...)
	if name == "kim" && (w.untyped || w.sites[0].people[name].absent) {
		return "nobody"
	}
	return w.netid(name)
}

// source returns a group to use in another. Half are those that secrets touch.
func (w *twins) source() string {
	if w.oneIn(2) {
		return w.of(allGroups...)
	}
	return w.of(list, cmp.Or(w.class, vault), cmp.Or(w.class, w.of(vault, springClass, healthStaff)))
}

// sharedStep does the same on both sites.
func (w *twins) sharedStep() {
	switch n := w.IntN(12); {
	case n >= 10:
		w.lookAfter()
	case n < 2:
		w.changeFeeds()
	case n < 3:
		w.changeRight()
	case n < 4:
		w.keep()
	default:
		w.editOpenGroup()
	}
}

func (w *twins) changeFeeds() {
	name := w.of(extras...)
	if !w.oneIn(6) {
		w.tell(w.sharedNews(name))
		return
	}
	netid := fmt.Sprint(name, w.now())
	if w.oneIn(2) && !w.sites[0].people[name].absent {
		w.do(command(operator, "person rename %s %s", w.netid(name), netid))
	}
	w.tell(renamed(name, netid, w.oneIn(2)))
}

func (w *twins) sharedNews(name string) news {
	switch w.IntN(8) {
	case 0:
		return leaves(name)
	case 1:
		return together(arrives(name), arrives("abe"), arrives("zoe"))
	case 2:
		return takesCode(name, w.of(codes...))
	case 3:
		return offered(w.of(springClass, healthStaff, studentJobs), w.oneIn(2))
	case 4:
		return becomes(name, w.of(append(affiliated, "unaffiliated")...), w.of("Health", "Business"))
	case 5:
		return becomes(w.of("ann", "bob"), w.of(affiliated...), "Health")
	}
	id := w.of(places...)
	if w.oneIn(2) && (id != w.class || w.over) {
		name = w.of("ann", "bob")
	}
	return placed(name, id, !w.oneIn(3))
}

// changeRight gives or takes a place among the readers of fed groups.
func (w *twins) changeRight() {
	id, caller := w.of(readers...), w.of(wiki, gate, mailer, pusher, "bob")
	if id == "u_groups_course-read" && w.class != "" {
		w.do(command(operator, "group %s %s viewer %s", w.of("grant", "revoke"), ruleGroup, caller))
		return
	}
	w.do(command(operator, "group %s %s %s", w.of("add", "remove"), id, caller))
}

// keep has the keeper change the list or the vault.
func (w *twins) keep() {
	switch n := w.IntN(5); {
	case n == 0:
		w.do(command(keeper, "group %s %s viewer %s", w.of("grant", "grant", "revoke"), list, w.of("ann", "bob", wiki, gate, pusher, "anyone")))
	case n == 1 && !w.fixed:
		w.do(command(keeper, "group set %s --classification %s", list, w.of("public", "public", "restricted")))
	case n == 2 && !w.fixed:
		w.link(keeper, list, w.source())
	default:
		w.do(command(keeper, "group %s %s %s", w.of("add", "add", "remove"), w.of(list, vault), w.typable()))
	}
}

// link draws on a source or, the likelier the more links there are, undoes one.
func (w *twins) link(actor, id, source string) {
	if len(w.undo) > w.IntN(10) {
		i := w.IntN(len(w.undo))
		w.do(w.undo[i])
		w.undo = slices.Delete(w.undo, i, i+1)
		return
	}
	forms := [][2]string{
		{"group add %s group:%s", "group remove %s group:%s"}, {"group add %s group:%s", "group remove %s group:%s"},
		{"group set %s --require %s", "group set %s --unrequire %s"}, {"group set %s --exclude %s", "group set %s --unexclude %s"},
	}[w.IntN(4)]
	w.do(command(actor, forms[0], id, source))
	w.undo = append(w.undo, command(actor, forms[1], id, source))
}

func (w *twins) editOpenGroup() {
	id := w.of(openGroups...)
	actor := w.of(ownerOf(id), ownerOf(id), ownerOf(id), ownerOf(id), operator, w.of("ann", "bob", wiki))
	other := w.source()
	if w.fixed && !w.asks(actor) && (other == list || other == vault) {
		other = "uw_staff"
	}
	switch n := w.IntN(20); {
	case n < 7:
		w.link(actor, id, other)
	case n < 12:
		w.changeMember(actor, id, w.of("add", "add", "remove"), w.typable())
	case n < 14:
		role := w.of("viewer", "viewer", "updater", "admin", "optin")
		w.do(command(actor, "group %s %s %s %s", w.of("grant", "grant", "revoke"), id, role, w.of("ann", "bob", wiki, gate, pusher)))
	case n < 16:
		w.do(command(actor, "group grant %s %s group:%s", id, w.of("viewer", "updater", "admin"), other))
	case n < 17:
		w.do(command(actor, "group set %s --classification %s", id, w.of("public", "public", "restricted", "confidential")))
	case n < 18:
		w.do(command(actor, "group set %s --exchange %s --senders %s", id, w.of("on", "on", "off"), w.of("members", "anyone", "group:"+other)))
	default:
		w.do([]request{
			command(ownerOf(id), "group create %s", id), command(actor, "group delete %s", id),
			command(actor, "group rename %s u_%s_%s", id, ownerOf(id), w.of("a", "b")),
			command(actor, "group cut %s %s", id, w.of(openGroups...)),
		}[w.IntN(4)])
	}
}

// lookAfter takes one of a department administrator's steps.
func (w *twins) lookAfter() {
	id := w.of(openGroups...)
	actor := w.of(ownerOf(id), ownerOf(id), "ann", "bob")
	grace := command(actor, "group add %s group:%s --grace 30d", id, w.source())
	w.do([]request{
		grace, grace, command(actor, "group add %s %s --from 2099-01-01", id, w.typable()),
		command(actor, "undo --group %s", id), command(actor, "group undelete %s", id),
		command(actor, "group set %s --review-every 1ns", id), command(actor, "group review %s", id),
		command(actor, "person offboard %s", w.typable()),
	}[w.IntN(8)])
}

// petition has a caller ask to join a group, most often one that secrets touch, or has an owner answer.
func (w *twins) petition() {
	if len(w.asked) > 0 && w.oneIn(3) {
		w.do(w.asked[0])
		w.asked = w.asked[1:]
		return
	}
	id, caller := w.of(list, vault, w.of(openGroups...)), w.of("ann", "bob", wiki, gate)
	if !isApp(caller) && w.oneIn(2) {
		w.do(page(caller, url.Values{"action": {"join"}}, "/groups/%s/requests", id))
	} else {
		w.do(command(caller, "request join %s", id))
	}
	w.asked = append(w.asked, command(ownerOf(id), "request %s %s %s", w.of("approve", "deny"), id, caller))
}

// changeMember goes through any door that the actor has.
func (w *twins) changeMember(actor, id, verb, netid string) {
	switch door := w.IntN(4); {
	case door == 0 && w.asks(actor):
		w.do(modify(actor, id, verb, netid))
	case door == 1 && w.asks(actor):
		w.do(api(actor, map[string]string{"add": "PUT", "remove": "DELETE"}[verb], "/group/%s/member/%s", id, netid))
	case door == 2 && w.asks(actor) && !isApp(actor):
		w.do(page(actor, url.Values{"action": {verb}, "members": {netid}}, "/groups/%s", id))
	default:
		w.do(command(actor, "group %s %s %s", verb, id, netid))
	}
}
