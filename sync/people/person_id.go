package people

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/schema/rule"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/internal/identity"
	"github.com/groupsd/groupsd/sync/job"
)

const idColumn = "person_id"

var (
	// leaverIDs holds the person_id of each who has Left, since their record is erased.
	leaverIDs = store.NewTable[string]("people-leaver-id")
	// settledRenames holds, by old NetID, each renamed person whom the feed has listed under the new one.
	settledRenames = store.NewTable[store.SubjectNum]("people-settled-rename")
)

var roundedNumber = regexp.MustCompile(`^\d\.\d+e\+\d+$`)

// readID returns a person_id in the one form that survives a spreadsheet.
func readID(row *feed.Row) string {
	id := strings.ToLower(row.Code(idColumn))
	if strings.Contains(id, "e+") && roundedNumber.MatchString(id) {
		row.Reject(idColumn, "a spreadsheet has rounded it: export the column as text")
		return ""
	}
	return strings.TrimLeft(strings.TrimSuffix(id, ".0"), "0")
}

// idOf returns the last person_id that the feed gave someone, or "".
func (pl *planning) idOf(s *store.Subject) string {
	if s.State == store.Left {
		return pl.leavers[s.Num]
	}
	return identity.Of(new(s.Person()))
}

func (pl *planning) expired(s *store.Subject) bool {
	return s.State == store.Left && pl.today.After(s.Since.Time().AddDate(0, 0, pl.config.GraceDays))
}

// holder returns who has a NetID by the people feed, and may yet keep it; or nil.
func (pl *planning) holder(id schema.NetID) *store.Subject {
	if s := pl.Snapshot.Person(id); s != nil && s.State != store.Placeholder && !pl.expired(s) {
		return s
	}
	return nil
}

// awaitRenames reads a row as that of someone who was renamed by hand, until the
// feed lists their new NetID. From then on the old one is free for another person.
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
	respelt := map[job.Person]schema.NetID{}
	taken := map[store.SubjectNum]bool{}
	for former := range pl.Snapshot.Retired() {
		old := schema.NetID(former.Name)
		s := pl.Snapshot.Bearer(old)
		if former.Kind != schema.PersonMember || s == nil || s.Name == former.Name || settled[old] == s.Num {
			continue
		}
		settled[old] = s.Num
		at, stillListed := pl.roll.Find(old)
		if _, listed := pl.roll.Find(schema.NetID(s.Name)); listed {
			err = errors.Join(err, settledRenames.Put(pl.Change, string(old), s.Num))
		} else if stillListed && !taken[s.Num] && !pl.expired(s) && agree(pl.rows[at].id, pl.idOf(s)) {
			respelt[at], taken[s.Num] = schema.NetID(s.Name), true
			pl.Warnf("%s still has %s, who was renamed to %s: the row is read as theirs", pl.file, old, s.Name)
		}
	}
	if len(respelt) > 0 {
		c := *pl.census
		c.roll, c.rows = job.Roll{}, slices.Clone(c.rows)
		for at, e := range c.rows {
			if id, found := respelt[job.Person(at)]; found {
				c.rows[at] = new(*e)
				c.rows[at].NetID = id
			}
			c.roll.Add(c.rows[at].NetID)
		}
		pl.census = &c
	}
	return err
}

func agree(id, other string) bool { return id == "" || other == "" || id == other }

// claim gathers the rows that give a person_id to a NetID which did not have it.
type claim struct {
	rows []*entry
	// free had the person_id, and are no longer listed with it. inUse tells that someone still is.
	free  []*store.Subject
	inUse bool
}

// claims returns the rows' claims in the order of the feed.
func (pl *planning) claims() (claims []*claim) {
	byID := map[string]*claim{}
	for _, e := range pl.rows {
		if e.id == "" || e.doubt.disputed {
			continue
		}
		if s := pl.holder(e.NetID); s != nil && pl.idOf(s) == e.id {
			continue
		}
		if byID[e.id] == nil {
			byID[e.id] = &claim{}
			claims = append(claims, byID[e.id])
		}
		byID[e.id].rows = append(byID[e.id].rows, e)
	}
	if claims == nil {
		return nil
	}
	for s := range pl.Snapshot.People(0) {
		id := pl.idOf(s)
		if c := byID[id]; c != nil && !pl.expired(s) {
			if at, listed := pl.roll.Find(schema.NetID(s.Name)); listed && (agree(pl.rows[at].id, id) || pl.rows[at].doubt.disputed) {
				c.inUse = true
			} else {
				c.free = append(c.free, s)
			}
		}
	}
	return claims
}

// followIDs plans the changes of NetID that the person_ids tell of, and retires
// each person whose NetID passes to another while they have no new one.
func (pl *planning) followIDs() (err error) {
	var displacing []*entry
	renamed := map[store.SubjectNum]bool{}
	for _, c := range pl.claims() {
		renames := len(c.free) == 1 && len(c.rows) == 1
		if renames {
			s, e := c.free[0], c.rows[0]
			renamed[s.Num] = true
			pl.Change.Renames = append(pl.Change.Renames, store.NetIDChange{From: schema.NetID(s.Name), To: e.NetID})
			settledRenames.Delete(pl.Change, string(e.NetID))
			err = errors.Join(err, settledRenames.Put(pl.Change, s.Name, s.Num))
			pl.checkRename(s, e)
		}
		for _, e := range c.rows {
			switch holder := pl.holder(e.NetID); {
			case !renames && holder != nil && pl.idOf(holder) == "": // the holder's first person_id
			case !renames && (c.inUse || c.free != nil) && e.Type == schema.PersonalNetID:
				// As a new person they would pass every exclusion of their other NetID.
				pl.waiting[e.NetID] = true
				pl.Warnf("%s: line %d: %s has the %s of another NetID in the feed, so the row is not applied", pl.file, e.line, e.NetID, idColumn)
				for _, s := range c.free {
					pl.kept[schema.NetID(s.Name)] = true
				}
			case holder != nil:
				displacing = append(displacing, e)
			}
		}
	}
	for _, e := range displacing {
		holder := pl.holder(e.NetID)
		err = errors.Join(err, identity.Handovers.Put(pl.Change, holder.Name, identity.Handover{At: earlier(pl.time, pl.Started), From: holder.Num}))
		if renamed[holder.Num] {
			continue
		}
		pl.Change.Retire = append(pl.Change.Retire, holder.Member())
		pl.Warnf("%s: line %d: %s has passed to another %s, and starts with nothing", pl.file, e.line, e.NetID, idColumn)
		if holder.State == store.Active {
			pl.People.Before++
			pl.People.Removed++
		}
	}
	return err
}

// checkRename holds a run whose person_ids have slipped against the other columns,
// which would give one person all that is another's.
func (pl *planning) checkRename(s *store.Subject, e *entry) {
	named := func(s *store.Subject) bool {
		return s != nil && s.State == store.Active && new(s.Person()).FullName() == e.FullName()
	}
	if !named(s) && named(pl.holder(e.NetID)) && !pl.slipped {
		pl.slipped = true
		pl.Holdf("%s: line %d has the NetID and name of one person, and the %s of another", pl.file, e.line, idColumn)
	}
	for n := range pl.Snapshot.Curated().All() {
		if g := pl.Snapshot.Group(n); rule.Names(g.Rule, schema.NetID(s.Name)) {
			pl.Warnf("the rule of %s names %s, who is now %s: change it", g.ID, s.Name, e.NetID)
		}
	}
}

// rememberLeavers keeps leaverIDs to those who have Left once the plan is applied.
func (pl *planning) rememberLeavers(people []*schema.Person) (err error) {
	for _, n := range sortedKeys(pl.leavers) {
		s := pl.Snapshot.Subject(n)
		if at, listed := pl.roll.Find(schema.NetID(s.Name)); s.State != store.Left || listed && people[at] != nil {
			leaverIDs.Delete(pl.Change, keyOf(n))
		}
	}
	for _, name := range pl.Change.Leave {
		if s := pl.Snapshot.Person(name); pl.idOf(s) != "" {
			err = errors.Join(err, leaverIDs.Put(pl.Change, keyOf(s.Num), pl.idOf(s)))
		}
	}
	return err
}
