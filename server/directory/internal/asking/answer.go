package asking

import (
	"cmp"
	"context"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// Decision answers the request that What and Asker name.
type Decision struct {
	What  string
	Asker schema.Member
	// Verdict is Approved, Denied or, for what custodians once approved, Revoked.
	Verdict State
	// Note says why, to the asker too. Custodians must give one.
	Note string
	// Until ends what an approval gives. Zero: never.
	Until time.Time
}

// Decide answers a request. An approval takes effect in the same change.
func (v Desk) Decide(ctx context.Context, decision Decision) (view.Receipt, error) {
	switch {
	case decision.Verdict != Approved && decision.Verdict != Denied && decision.Verdict != Revoked:
		return view.Receipt{}, refusal.New(refusal.InvalidSyntax, "%.40q is not approved, denied or revoked", decision.Verdict)
	case decision.Verdict != Approved && !decision.Until.IsZero():
		return view.Receipt{}, refusal.New(refusal.ConstraintViolation, "only an approval can have an end")
	}
	return v.update(ctx, func(v Desk, d *view.Draft) error {
		records, err := v.undecided(decision)
		if err != nil {
			return err
		}
		m, author := v.matterOf(records[0]), v.Author()
		if decision.Verdict != Revoked && !v.MayDecide(m.petition()) {
			return refusal.New(refusal.InsufficientAccess, "no one may answer a request that they made or would gain by")
		}
		note, err := cleanReason("note", decision.Note, m.petition())
		if err := cmp.Or(err, v.CheckEnd(decision.Until)); err != nil {
			return err
		}
		switch decision.Verdict {
		case Approved:
			err = m.grant(d, decision.Until)
		case Revoked:
			m.(revocable).revoke(d)
		}
		for _, r := range records {
			if len(r.Answers) == 0 {
				waiting.Delete(&d.Change, r.waitingKey())
			}
			r.Answers = append(r.Answers, answer{decision.Verdict, v.now(), author.Subject, author.Via, note, store.StampOf(decision.Until)})
			err = cmp.Or(err, settled.Put(&d.Change, r.settledKey(), r))
		}
		return err
	})
}

// undecided finds the request that a decision answers or, for a revocation, every approval
// of the same thing. One that the caller may not hear is like one that was never made.
func (v Desk) undecided(decision Decision) (found []record, err error) {
	table, prefix, missing := waiting, "", "open request"
	if decision.Verdict == Revoked {
		table, prefix, missing = settled, keptPrefix, "approved request"
	}
	var failed error
	named := false
	err = table.Scan(v.Snap, prefix, func(_ string, r record) bool {
		m := v.matterOf(r)
		if m.name() != decision.What || !v.Hears(m.petition()) {
			return true
		}
		var state State
		state, failed = v.stateOf(r, m)
		if theirs := m.petition().Asker.Member() == decision.Asker; state == Open && theirs || state == Approved {
			found, named = append(found, r), named || theirs
		}
		return failed == nil
	})
	if err = cmp.Or(err, failed); err == nil && !named {
		err = refusal.New(refusal.NoSuchObject, "there is no %s of %s for %.200s that is yours to decide", missing, decision.Asker, decision.What)
	}
	return found, err
}
