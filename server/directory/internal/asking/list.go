package asking

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// Kind tells what a request is for.
type Kind string

// The kinds.
const (
	Join    Kind = "join"
	Rosters Kind = "rosters"
	Unit    Kind = "unit"
)

// State tells how a request stands.
type State string

// The states. The first three are also verdicts, and are stored.
const (
	Approved State = "approved"
	Denied   State = "denied"
	Revoked  State = "revoked"

	Open State = "open"
	// Paused cannot be answered while its asker, group or application is gone, or the group takes no requests.
	Paused State = "paused"
	Lapsed State = "lapsed"
	// Ended was approved by custodians, and what they gave has since run out or been removed.
	Ended State = "ended"
)

// Request is what one caller sees of a request.
type Request struct {
	Kind Kind `json:"kind"`
	// What is a group's ID, rosters:CLASS:APP or unit:ORG:SOURCE and so on. With Asker it names the request.
	What  string        `json:"what"`
	Asker schema.Member `json:"asker"`
	// AskerName is empty for a hidden person. Former marks one whose NetID may now be another's.
	AskerName string `json:"askerName,omitempty"`
	Former    bool   `json:"former,omitempty"`
	// Summary follows "asks", as in "to join uw_pavesci_lab".
	Summary string         `json:"summary"`
	Group   schema.GroupID `json:"group,omitempty"` // to join, unless it is deleted
	Reason  string         `json:"reason,omitempty"`
	Asked   time.Time      `json:"asked"`

	State   State     `json:"state"`
	Lapses  time.Time `json:"lapses,omitzero"` // unless it has an answer
	Answers []Answer  `json:"answers,omitempty"`

	// AlreadyIn tells a manager that the asker is a direct member, whose end an approval would replace.
	AlreadyIn    bool      `json:"alreadyIn,omitempty"`
	AlreadyUntil time.Time `json:"alreadyUntil,omitzero"`

	MayDecide   bool `json:"mayDecide,omitempty"`
	MayRevoke   bool `json:"mayRevoke,omitempty"`
	MayWithdraw bool `json:"mayWithdraw,omitempty"`
}

// Answer is a decision that was taken.
type Answer struct {
	Verdict State     `json:"verdict"`
	At      time.Time `json:"at"`
	// By and Via are as in history. They are empty for a caller who only asked.
	By    string    `json:"by,omitempty"`
	Via   string    `json:"via,omitempty"`
	Note  string    `json:"note,omitempty"`
	Until time.Time `json:"until,omitzero"`
}

// Query chooses among the requests that the caller made or may hear.
type Query struct {
	What string // if not empty, only those for it
	// Mine keeps only the caller's own.
	Mine bool
	// Settled adds those that have been answered or have lapsed.
	Settled bool
}

// Requests lists requests, oldest first.
func (v Desk) Requests(q Query) ([]Request, error) {
	return v.list(q, func(policy.Petition, State) bool { return true })
}

// Awaiting lists the open requests that wait for the caller's answer, oldest first.
func (v Desk) Awaiting() ([]Request, error) {
	return v.list(Query{}, func(p policy.Petition, s State) bool { return s == Open && v.IsAwaited(p) })
}

func (v Desk) list(q Query, keep func(policy.Petition, State) bool) ([]Request, error) {
	list, failed := []Request{}, v.NeedBound()
	if failed != nil || q.Mine && v.Me == nil {
		return list, failed
	}
	visit := func(_ string, r record) bool {
		m := v.matterOf(r)
		p := m.petition()
		if p.Asker != v.Me && (q.Mine || !v.Hears(p)) || q.What != "" && q.What != m.name() || v.forgotten(r) {
			return true
		}
		var state State
		if state, failed = v.stateOf(r, m); keep(p, state) && (q.Settled || state != Lapsed) {
			list = append(list, v.describe(r, m, state))
		}
		return failed == nil
	}
	prefix := ""
	if q.Mine {
		prefix = askerPrefix(v.Me.Num)
	}
	err := waiting.Scan(v.Snap, prefix, visit)
	if q.Settled && cmp.Or(err, failed) == nil {
		err = settled.Scan(v.Snap, "", visit)
	}
	slices.SortFunc(list, func(a, b Request) int {
		return cmp.Or(a.Asked.Compare(b.Asked), strings.Compare(a.What, b.What), strings.Compare(a.Asker.Name, b.Asker.Name))
	})
	return list, cmp.Or(err, failed)
}

func (v Desk) stateOf(r record, m matter) (State, error) {
	switch {
	case v.lapsed(r):
		return Lapsed, nil
	case len(r.Answers) == 0 && m.available() && v.Present(v.Snap.Subject(r.Asker)):
		return Open, nil
	case len(r.Answers) == 0:
		return Paused, nil
	}
	last := r.Answers[len(r.Answers)-1]
	if given, ok := m.(revocable); ok && last.Verdict == Approved {
		// Who is in a reader group is not for an asker to learn.
		if held, err := given.held(); !held && v.Hears(m.petition()) || last.Until != 0 && v.passed(last.Until, 0) {
			return Ended, err
		}
	}
	return last.Verdict, nil
}

func (v Desk) describe(r record, m matter, state State) Request {
	p := m.petition()
	_, canRevoke := m.(revocable)
	shown := Request{
		What: m.name(), Asker: p.Asker.Member(), Former: p.Asker.State == store.Retired, Reason: r.Reason, Asked: r.Asked.Time(), State: state,
		MayDecide: state == Open && v.MayDecide(p), MayRevoke: state == Approved && canRevoke && v.Hears(p),
		MayWithdraw: (state == Open || state == Paused) && p.Asker == v.Me,
	}
	if m.describe(&shown); len(r.Answers) == 0 {
		shown.Lapses = r.settledAt().Time()
	}
	if person := p.Asker.Person(); p.Asker.Kind == schema.PersonMember && v.FacetsOf(p.Asker, policy.Unnamed)&policy.Identity != 0 {
		shown.AskerName = person.FullName()
	}
	for _, a := range r.Answers {
		told := Answer{Verdict: a.Verdict, At: a.At.Time(), Note: a.Note, Until: a.Until.Time()}
		if told.By = v.deciderName(a.By, p); a.Via != 0 {
			told.Via = v.deciderName(a.Via, p)
		}
		shown.Answers = append(shown.Answers, told)
	}
	return shown
}

func (v Desk) deciderName(n store.SubjectNum, p policy.Petition) string {
	switch s := v.Snap.Subject(n); {
	case !v.Hears(p):
		return ""
	case s == nil:
		return "command"
	case !v.ShowsDecider(s):
		return view.Withheld
	default:
		return view.PastName(s)
	}
}
