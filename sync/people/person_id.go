package people

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/internal/personid"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/schema/rule"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/internal/identity"
)

const idColumn = "person_id"

// lastingID is a person_id with the kind of NetID that has it. A registry may
// give a shared NetID its owner's, so none passes from one kind to the other.
type lastingID struct {
	ID       string `json:"id"`
	Personal bool   `json:"personal"`
}

// leaver is what tells someone who has Left from others, since their record is erased.
type leaver struct {
	lastingID
	Likeness uint64 `json:"likeness,omitempty"`
}

// leaverIDs holds each who has Left with a person_id.
var leaverIDs = store.NewTable[leaver]("people-leaver-id")

// fillers, folded loosely, stand where no person_id has been issued.
var fillers = []string{"", "na", "none", "null", "pending", "tbd", "unknown"}

var roundedNumber = regexp.MustCompile(`^\d\.\d+e\+\d+$`)

// readID returns a person_id in the one form that survives a spreadsheet.
func readID(row *feed.Row) string {
	id := strings.ToLower(row.Code(idColumn))
	if strings.Contains(id, "e+") && roundedNumber.MatchString(id) {
		row.Reject(idColumn, "a spreadsheet has rounded it: export the column as text")
		return ""
	}
	if !strings.ContainsAny(id, "123456789") && slices.Contains(fillers, schema.FoldLoosely(id)) {
		return ""
	}
	return strings.TrimLeft(strings.TrimSuffix(id, ".0"), "0")
}

// dropOwnersIDs takes from other NetIDs each person_id that a personal one has too.
func (c *census) dropOwnersIDs() {
	others := map[string][]*entry{}
	for _, e := range c.rows {
		if e.id != "" && e.Type != schema.PersonalNetID {
			others[e.id] = append(others[e.id], e)
		}
	}
	for _, e := range c.rows {
		if e.Type == schema.PersonalNetID {
			for _, other := range others[e.id] {
				other.id = ""
			}
		}
	}
}

func (e *entry) lastingID() lastingID { return lastingID{e.id, e.Type == schema.PersonalNetID} }

// names reports whether the row has the name of s, who may be nil.
func (e *entry) names(s *store.Subject) bool {
	return s != nil && s.State == store.Active && new(s.Person()).FullName() == e.FullName()
}

// lastingIDOf returns the last that the feed gave someone, or the one that an operator has said is theirs.
func (pl *planning) lastingIDOf(s *store.Subject) (id lastingID) {
	if s.State == store.Left {
		id = pl.leavers[s.Num].lastingID
	} else {
		p := s.Person()
		id = lastingID{identity.Of(&p), p.Type == schema.PersonalNetID}
	}
	if a := pl.inquiry.answers[s.Num]; a.Verdict == personid.Same {
		id.ID = a.ID
	}
	return id
}

func (pl *planning) idOf(s *store.Subject) string { return pl.lastingIDOf(s).ID }

// holder returns who has a NetID by the people feed, and may yet keep it; or nil.
func (pl *planning) holder(id schema.NetID) *store.Subject {
	if s := pl.Snapshot.Person(id); s != nil && s.State != store.Placeholder && !pl.expired(s) {
		return s
	}
	return nil
}

func agree(id, other string) bool { return id == "" || other == "" || id == other }

// claim gathers the rows that give a person_id to a NetID which did not have it.
type claim struct {
	rows []*entry
	// free had the person_id, and are no longer listed with it. inUse tells that someone still is.
	free  []*store.Subject
	inUse bool
}

// renames reports whether the claim tells of a change of NetID. A person_id that
// someone else has too does not tell alone who is meant.
func (c *claim) renames() bool {
	return len(c.free) == 1 && len(c.rows) == 1 && (!c.inUse || c.rows[0].names(c.free[0]))
}

// claims returns the rows' claims in the order of the feed.
func (pl *planning) claims() (claims []*claim) {
	byID := map[lastingID]*claim{}
	for _, e := range pl.rows {
		if e.id == "" || e.doubt.disputed || pl.waiting[e.NetID] {
			continue
		}
		if s := pl.holder(e.NetID); s != nil && pl.idOf(s) == e.id {
			continue
		}
		id := e.lastingID()
		if byID[id] == nil {
			byID[id] = &claim{}
			claims = append(claims, byID[id])
		}
		byID[id].rows = append(byID[id].rows, e)
	}
	if claims == nil {
		return nil
	}
	for s := range pl.Snapshot.People(0) {
		id := pl.lastingIDOf(s)
		if c := byID[id]; c != nil && !pl.expired(s) {
			if e := pl.rowOf(s); e != nil && (agree(e.id, id.ID) || e.doubt.disputed || pl.waiting[e.NetID]) {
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
	claims := pl.claims()
	if pl.question(claims); len(pl.inquiry.asked) > 0 {
		claims = pl.claims()
	}
	for _, c := range claims {
		renames := c.renames()
		if renames {
			s, e := c.free[0], c.rows[0]
			renamed[s.Num] = true
			joins := pl.returnedWithoutID(s, e)
			pl.Change.Renames = append(pl.Change.Renames, store.NetIDChange{From: schema.NetID(s.Name), To: e.NetID, Merge: joins})
			settledRenames.Delete(pl.Change, string(e.NetID))
			err = errors.Join(err, settledRenames.Put(pl.Change, s.Name, s.Num))
			pl.warnOfRules(s, e)
			if joins {
				pl.Warnf("%s: line %d: %s has the %s of %s, who left: the two are joined, and need a new password", pl.file, e.line, e.NetID, idColumn, s.Name)
				continue
			}
		}
		for _, e := range c.rows {
			switch holder := pl.holder(e.NetID); {
			case !renames && holder != nil && pl.idOf(holder) == "": // the holder's first person_id
			case !renames && (c.inUse || c.free != nil) && e.Type == schema.PersonalNetID:
				// As a new person they would pass every exclusion of their other NetID.
				pl.waiting[e.NetID] = true
				pl.Warnf("%s: line %d: %s has the %s of another NetID in the feed, so the row is not applied", pl.file, e.line, e.NetID, idColumn)
			case holder != nil:
				displacing = append(displacing, e)
			}
		}
	}
	for _, e := range displacing {
		holder := pl.holder(e.NetID)
		err = errors.Join(err, pl.handOver(e.NetID, holder))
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

// handOver notes that older feeds and events mean someone else by a NetID.
func (pl *planning) handOver(id schema.NetID, from *store.Subject) error {
	return identity.Handovers.Put(pl.Change, string(id), identity.Handover{At: earlier(pl.time, pl.Started), From: from.Num})
}

// returnedWithoutID reports whether e's NetID came with no person_id, when or after s left.
func (pl *planning) returnedWithoutID(s *store.Subject, e *entry) bool {
	holder := pl.holder(e.NetID)
	return !e.invalid && s.State == store.Left && e.names(holder) && pl.idOf(holder) == "" && holder.Created >= s.NameModified
}

func (pl *planning) warnOfRules(s *store.Subject, e *entry) {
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
			err = errors.Join(err, leaverIDs.Put(pl.Change, keyOf(s.Num), leaver{pl.lastingIDOf(s), likeness(new(s.Person()))}))
		}
	}
	return err
}
