package people

import (
	"errors"
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/job"
)

// settledRenames holds, by old NetID, each renamed person whom the feed has listed under the new one.
var settledRenames = store.NewTable[store.SubjectNum]("people-settled-rename")

// awaitRenames reads a row as that of someone who was renamed by hand, until the
// feed lists their new NetID. From then on the old one is free for another person,
// but within the days of grace not for one whom nothing tells apart from them.
func (pl *planning) awaitRenames() error {
	settled := map[schema.NetID]store.SubjectNum{}
	err := settledRenames.Scan(pl.Snapshot, "", func(old string, n store.SubjectNum) bool {
		if s := pl.Snapshot.Subject(n); s.Name == old || s.State == store.Retired || pl.expired(s) {
			settledRenames.Delete(pl.Change, old)
		} else {
			settled[schema.NetID(old)] = n
		}
		return true
	})
	freed := map[schema.NetID]store.Stamp{}
	for former := range pl.Snapshot.Retired() {
		if old := schema.NetID(former.Name); former.Kind == schema.PersonMember && pl.Snapshot.Person(old) == nil && pl.Snapshot.Bearer(old) != nil {
			freed[old] = max(freed[old], former.Since)
		}
	}
	respelt := map[job.Person]schema.NetID{}
	taken := map[store.SubjectNum]bool{}
	for _, old := range sortedKeys(freed) {
		s := pl.Snapshot.Bearer(old)
		_, listed := pl.roll.Find(schema.NetID(s.Name))
		if listed && settled[old] != s.Num {
			err = errors.Join(err, settledRenames.Put(pl.Change, string(old), s.Num))
		}
		at, stillListed := pl.roll.Find(old)
		if !stillListed {
			continue
		}
		switch e := pl.rows[at]; {
		case !listed && settled[old] != s.Num && !taken[s.Num] && !pl.expired(s) && (agree(e.id, pl.idOf(s)) || pl.resembles(e, s)):
			respelt[at], taken[s.Num] = schema.NetID(s.Name), true
			pl.Warnf("%s still has %s, who was renamed to %s: the row is read as theirs", pl.file, old, s.Name)
		case (e.id == "" || pl.idOf(s) == "") && e.names(s) && !pl.pastGrace(freed[old]):
			// As a new person they would pass every exclusion of their new NetID.
			pl.waiting[old], pl.standIns[s.Num] = true, append(pl.standIns[s.Num], e)
			pl.Warnf("%s: line %d has the name and the former NetID of %s, so the row is not applied", pl.file, e.line, s.Name)
		default:
			pl.reissued = append(pl.reissued, e)
		}
	}
	if len(respelt) > 0 {
		rows := slices.Clone(pl.rows)
		for at, id := range respelt {
			rows[at] = new(*rows[at])
			rows[at].NetID = id
		}
		pl.replaceRows(rows)
	}
	return err
}

// handOverFormer notes each former NetID of a renamed person that the plan gives to someone.
func (pl *planning) handOverFormer() (err error) {
	for _, e := range pl.reissued {
		if !e.invalid && !pl.waiting[e.NetID] || pl.renamedTo(string(e.NetID)) {
			err = errors.Join(err, pl.handOver(e.NetID, pl.Snapshot.Bearer(e.NetID)))
		}
	}
	return err
}

// replaceRows gives this plan a census of its own, since the job's serves every plan.
func (pl *planning) replaceRows(rows []*entry) {
	c := *pl.census
	c.roll, c.rows = job.Roll{}, rows
	for _, e := range rows {
		c.roll.Add(e.NetID)
	}
	pl.census = &c
}
