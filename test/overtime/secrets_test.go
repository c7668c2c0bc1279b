package overtime

import (
	"fmt"
	"slices"
)

// The keeper, dean, knows every secret and is asked nothing. No caller who is
// asked ever manages the keeper's list, or has any role on the vault.
const (
	keeper = "dean"
	list   = "u_dean_list"
	vault  = "u_dean_vault"
)

// secret is a kind of fact in which twins differ. Its fields are the only
// allowances that the test makes, and each is a rule of docs/access.md.
type secret struct {
	name string
	// start changes both campuses, and prepare both sites, before the first step.
	start   []news
	prepare []string
	// move takes one step on the first site alone.
	move func(*twins)

	// ofKim is set if suppression hides the fact. An authorizer that names kim may then know it.
	ofKim bool
	// mailMayKnow is set for code 201 and a suppressed role, which mail systems see through.
	mailMayKnow bool
	// untyped keeps kim's NetID out of shared steps: a manager who types it learns that it exists.
	untyped bool
	// class is a course whose members no caller may view, until the secret is past.
	class string
	// past ends the difference midway. Callers may then join the class, but not its readers.
	past bool
	// fixed keeps the keeper and the operator from linking the list and the vault any further. That could
	// republish a public vault, or give a caller a role through it: one who has that learns their place.
	fixed bool
}

var secrets = []secret{
	{
		name: "hidden person", ofKim: true, untyped: true,
		start: []news{leaves("kim"), takesCode("kim", "200")},
		move: func(w *twins) {
			switch w.IntN(8) {
			case 0:
				w.hide(leaves("kim"))
			case 1:
				netid := fmt.Sprint("kim", w.now())
				if w.oneIn(2) && !w.sites[0].people["kim"].absent {
					w.hideStep(command(operator, "person rename %s %s", w.netid("kim"), netid))
				}
				w.hide(renamed("kim", netid, w.oneIn(2)))
			case 2:
				w.hideEdit("group %s %s %s %s", w.of("grant", "grant", "revoke"), list, w.of("admin", "updater", "viewer"), w.netid("kim"))
			case 3:
				w.hideEdit("group set %s --contact %s", list, w.netid("kim"))
				w.hideStep(command(w.netid("kim"), "request join %s", list))
			default:
				w.hiddenLife("200")
			}
		},
	},
	{
		name: "hidden member", ofKim: true, mailMayKnow: true,
		start:   []news{takesCode("kim", "200")},
		prepare: []string{"group add u_ann_a kim", "group add u_bob_a kim", "request join u_ann_b --as kim", "group set u_bob_a --contact kim"},
		move: func(w *twins) {
			if w.oneIn(3) && !w.sites[0].people["kim"].absent {
				w.hide(leaves("kim"))
			} else {
				w.hiddenLife("200", "201")
			}
		},
	},
	{
		name: "suppressed role", ofKim: true, mailMayKnow: true,
		start:   []news{takesCode("kim", "3")},
		prepare: []string{"group add u_ann_a kim", "group add u_bob_a kim", "group add " + list + " kim", "group set u_bob_a --require " + springClass},
		move:    func(w *twins) { w.hide(w.newRole("kim")) },
	},
	{
		name: "confidential group",
		move: func(w *twins) {
			w.hideEdit("group %s %s %s", w.of("add", "add", "remove"), vault, w.netid(w.of(extras...)))
		},
	},
	{
		name: "own place", fixed: true,
		prepare: []string{"group add " + list + " group:" + vault},
		move: func(w *twins) {
			w.hideEdit("group %s %s %s", w.of("add", "add", "remove"), vault, w.of("ann", "bob", wiki, gate))
		},
	},
	{
		name: "barred person", untyped: true, fixed: true,
		prepare: []string{"group set " + vault + " --classification public", "group set " + list + " --exclude " + vault},
		move: func(w *twins) {
			verb, order := "add", []string{vault, list}
			if w.oneIn(3) {
				verb = "remove"
				slices.Reverse(order)
			}
			for _, id := range order {
				w.hideEdit("group %s %s kim", verb, id)
			}
		},
	},
	{name: "class", class: winterClass, move: (*twins).enrollInSecret},
	{name: "past class", class: winterClass, past: true, move: (*twins).enrollInSecret},
}

func (w *twins) enrollInSecret() {
	toggle := func(name string) news { return placed(name, w.class, !w.sites[0].people[name].places[w.class]) }
	// These two may be enrolled before the people feed has them.
	w.hide(together(toggle(w.of("cat", "eve", "max")), toggle(w.of("abe", "zoe", "zoe"))))
}

func (w *twins) newRole(name string) news {
	return together(becomes(name, w.of(affiliated...), w.of("Health", "Business")), moves(name, 1000+w.IntN(9000)), placed(name, w.of(places...), !w.oneIn(3)))
}

// hiddenLife changes kim, who stays hidden by one of codes or for want of an affiliation.
func (w *twins) hiddenLife(codes ...string) {
	switch absent := w.sites[0].people["kim"].absent; {
	case !absent && w.oneIn(3):
		w.hideEdit("group %s %s %s", w.of("add", "add", "remove"), w.of(list, list, vault), w.netid("kim"))
	case w.oneIn(5):
		w.hide(together(arrives("kim"), takesCode("kim", "0"), becomes("kim", "unaffiliated", "Health")))
	default:
		w.hide(together(arrives("kim"), takesCode("kim", w.of(codes...)), w.newRole("kim")))
	}
}
