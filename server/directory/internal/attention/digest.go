package attention

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"

	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/numset"
)

// Digest is what waits for one person.
type Digest struct {
	Name, Address string
	Items         []Item
}

// sent is a person's last digest.
type sent struct {
	At store.Stamp `json:"at"`
	// Mark stands for its items, once it is known to have been taken.
	Mark string `json:"mark,omitempty"`
}

var digests = store.NewTable[sent]("notice-digest")

const (
	// reminder is how long a digest with nothing new waits.
	reminder = 7 * span.Day
	// mostRecipients keeps a role that is given to a large group from mailing all its members.
	mostRecipients = 50
	batch          = 50
)

type due struct {
	Digest
	key, mark string
}

// Send hands each digest that is due to a courier, which it gets only if there is one.
// A digest is noted before it is handed over, so no failure and no change of node
// gives anyone two in a day. It returns how many were taken.
func Send(ctx context.Context, source *view.Source, connect func() (func(Digest) error, error)) (taken int, err error) {
	all, err := dueDigests(source)
	if err != nil || len(all) == 0 {
		return 0, err
	}
	deliver, err := connect()
	if err != nil {
		return 0, err
	}
	var refused error
	for some := range slices.Chunk(all, batch) {
		var claimed, delivered []due
		err := note(ctx, source, func(snap *store.Snapshot, c *store.ChangeSet) (err error) {
			claimed = slices.DeleteFunc(slices.Clone(some), func(d due) bool { return !isDue(source, snap, d) })
			for _, d := range claimed {
				err = cmp.Or(err, digests.Put(c, d.key, sent{At: store.StampOf(source.Store.Now())}))
			}
			return err
		})
		for i := 0; i < len(claimed) && err == nil; i++ {
			if failure := deliver(claimed[i].Digest); failure != nil {
				refused = cmp.Or(refused, failure)
			} else {
				delivered = append(delivered, claimed[i])
			}
		}
		taken += len(delivered)
		err = cmp.Or(err, note(ctx, source, func(_ *store.Snapshot, c *store.ChangeSet) (err error) {
			for _, d := range delivered {
				err = cmp.Or(err, digests.Put(c, d.key, sent{store.StampOf(source.Store.Now()), d.mark}))
			}
			return err
		}))
		if err != nil || len(delivered) == 0 && len(claimed) == batch { // the courier itself has failed
			return taken, cmp.Or(err, refused)
		}
	}
	return taken, refused
}

func note(ctx context.Context, source *view.Source, plan func(*store.Snapshot, *store.ChangeSet) error) error {
	_, err := source.Store.Update(ctx, func(snap *store.Snapshot) (*store.ChangeSet, error) {
		c := &store.ChangeSet{Author: store.Author{Process: "notices"}}
		return c, plan(snap, c)
	})
	return err
}

// isDue is false too if the last digest cannot be read.
func isDue(source *view.Source, snap *store.Snapshot, d due) bool {
	last, _, err := digests.Get(snap, d.key)
	age := source.Store.Now().Sub(last.At.Time())
	return err == nil && age >= span.Day && (d.mark != last.Mark || age >= reminder)
}

func dueDigests(source *view.Source) (all []due, err error) {
	operator := new(source.ViewOf(policy.ByCommand(0, 0)))
	snap, charges := operator.Snap, chargesOf(operator)
	for _, n := range slices.Sorted(maps.Keys(charges)) {
		s, groups := snap.Subject(n), numset.Of(charges[n]...)
		person := s.Person()
		if !policy.TakesNotices(s) || person.Mail == "" {
			continue
		}
		hears := slices.ContainsFunc(charges[n], func(n store.GroupNum) bool {
			return snap.Group(n).TakesRequests || snap.Group(n).Kind == schema.ServiceGroup
		})
		items, err := list(source.ViewAt(snap, policy.CallerFor(s)), groups, hears)
		if err != nil {
			return nil, err
		}
		d := due{Digest{person.FullName(), person.Mail, items}, fmt.Sprint(n), fmt.Sprintf("%.8x", sha256.Sum256(fmt.Append(nil, items)))}
		if len(items) > 0 && isDue(source, snap, d) {
			all = append(all, d)
		}
	}
	return all, nil
}

// chargesOf returns, for each who may be due a digest, at least the groups that
// could be in it. That spares asking everyone about every group.
func chargesOf(v *view.View) map[store.SubjectNum][]store.GroupNum {
	charges := map[store.SubjectNum][]store.GroupNum{}
	for n := range v.Snap.Curated().All() {
		g := v.Snap.Group(n)
		holders := slices.Concat(g.Holders(schema.Admin), g.Holders(schema.Updater))
		orphaned := v.HasNoAdminLeft(g)
		for id := g.ID.Parent(); id != "" && orphaned; id = id.Parent() {
			if stem := v.Snap.GroupByID(id); stem != nil {
				holders = append(holders, stem.Holders(schema.Admin)...)
			}
		}
		if g.Kind == schema.ServiceGroup {
			holders = append(holders, store.Holder{Group: n})
		}
		if admins := v.Snap.GroupByID(schema.Admins); admins != nil && (orphaned || g.Kind == schema.ServiceGroup) {
			holders = append(holders, store.Holder{Group: admins.Num})
		}
		for _, h := range holders {
			if h.Subject != 0 {
				charges[h.Subject] = append(charges[h.Subject], n)
			} else if through := v.Snap.Group(h.Group); through != nil && through.Effective.Len() <= mostRecipients {
				for s := range through.Effective.All() {
					charges[s] = append(charges[s], n)
				}
			}
		}
	}
	return charges
}
