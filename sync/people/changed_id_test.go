package people

import (
	"fmt"
	"testing"

	"github.com/groupsd/groupsd/internal/personid"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/jobtest"
	"github.com/groupsd/groupsd/sync/job"
)

func decide(t *testing.T, c *jobtest.Campus, verdict personid.Verdict, ids ...schema.NetID) {
	t.Helper()
	_, err := personid.Decide(t.Context(), c.Store, verdict, ids)
	c.Check(err)
}

func wantWaiting(t *testing.T, c *jobtest.Campus, want string) {
	t.Helper()
	all, err := personid.List(c.Store.Snapshot())
	c.Check(err)
	var ids []schema.NetID
	for _, w := range all {
		ids = append(ids, w.NetID)
	}
	if got := fmt.Sprint(ids); got != "["+want+"]" {
		t.Errorf("%s wait, want [%s]", got, want)
	}
}

func TestAChangedIDWaitsForAnAnswer(t *testing.T) {
	const bob = "bob,Bob,2"
	for what, test := range map[string]struct {
		nights [][]string
		// barred is who has ann's place if the row is someone else's.
		barred string
	}{
		"corrected":                 {[][]string{{"ann,Ann,7", bob}}, ""},
		"and respelt":               {[][]string{{"ann,ÁNN Marie,7", bob}}, ""},
		"while she is away":         {[][]string{{bob}, {"ann,Ann,7", bob}}, ""},
		"after a night away":        {[][]string{{"ann,Ann,7", bob}, {bob}, {"ann,Ann,7", bob}}, ""},
		"her old one is another's":  {[][]string{{"ann,Ann,7", "zed,Zed,1", bob}}, "zed"},
		"to that of her own double": {[][]string{{"ann,Ann,1", "ann2,Ann,7", bob}, {"ann,Ann,7", bob}}, ""},
	} {
		for _, verdict := range []personid.Verdict{personid.Same, personid.Different} {
			t.Run(what+"/"+string(verdict), func(t *testing.T) {
				c := barring(t, "ann,Ann,1", bob)
				was := c.Store.Snapshot().Person("ann").UUID
				for _, rows := range test.nights {
					syncIDs(c, job.Applied, rows...)
				}
				c.Today = "2016-06-01" // no deadline answers it
				c.Says("groupsd person same ann", c.Sync(name, job.Unchanged).Warnings...)
				if wantWaiting(t, c, "ann"); c.Group("vpn").Effective.Has(c.Store.Snapshot().Person("ann").Num) {
					t.Error("ann was let in")
				}
				decide(t, c, verdict, "ann")
				c.Sync(name, job.Applied)
				wantWaiting(t, c, "")
				c.Want("barred", map[personid.Verdict]string{personid.Same: "ann", personid.Different: test.barred}[verdict])
				if kept := c.Store.Snapshot().Person("ann").UUID == was; kept != (verdict == personid.Same) {
					t.Errorf("she kept her UUID: %v", kept)
				}
				c.Sync(name, job.Unchanged)
				_, err := c.Store.Check(t.Context())
				c.Check(err)
			})
		}
	}
}

func TestAnAnswerHoldsForOneID(t *testing.T) {
	c := barring(t, "ann,Ann,1")
	syncIDs(c, job.Applied, "ann,Ann,7")
	decide(t, c, personid.Different, "ann")
	syncWhole(c, job.Applied, "ann,Ann,8,200,")
	wantWaiting(t, c, "ann")
	wantCodes(t, c, map[schema.NetID]schema.Suppression{"ann": 200})
	syncIDs(c, job.Applied, "ann,Ann,1")
	wantWaiting(t, c, "")
	syncIDs(c, job.Applied, "ann,Ann,7")
	c.Want("barred", "ann")
}

func TestAChangedIDWaitsThroughARenameByHand(t *testing.T) {
	c := barring(t, "ann,Ann,1")
	_, err := c.Store.Update(t.Context(), func(*store.Snapshot) (*store.ChangeSet, error) {
		return &store.ChangeSet{Renames: []store.NetIDChange{{From: "ann", To: "ann2"}}}, nil
	})
	c.Check(err)
	syncIDs(c, job.Applied, "ann,Ann,7")
	wantWaiting(t, c, "ann2")
	c.Want("vpn", "")
}

func TestARenumberingIsHeldUntilItIsAnswered(t *testing.T) {
	c := empty(t, DefaultConfig())
	const header = "netid,given_name,family_name,suppression,person_id\n"
	c.Write(name, header+jobtest.Rows("p%[1]d,A,B%[1]d,100,old%[1]d", 0, 30))
	c.Sync(name, job.Applied)
	c.Write(name, header+"p0,A,B0,200,new0\n"+jobtest.Rows("p%[1]d,A,B%[1]d,100,new%[1]d", 1, 30))
	first := c.Sync(name, job.Held)
	c.Says("change the person_id of 30 of 30 people", first.Reasons...)
	wantCodes(t, c, map[schema.NetID]schema.Suppression{"p0": 200})
	if again := c.Sync(name, job.Held); again.HoldID != first.HoldID {
		t.Errorf("the same feed gave %+v", again)
	}
	decide(t, c, personid.Different, "p1")
	decide(t, c, personid.Same)
	approve(t, c)
	if people := c.Sync(name, job.Applied).People; people.Changed != 29 || people.Removed != 1 {
		t.Errorf("people %+v", people)
	}
	wantWaiting(t, c, "")
}

func TestIDsThatWereTheWrongWayRoundCanBeCorrected(t *testing.T) {
	c := barring(t, "ann,Ann,1", "bob,Bob,2")
	syncIDs(c, job.Held, "ann,Ann,2", "bob,Bob,1")
	decide(t, c, personid.Same)
	c.Sync(name, job.Applied)
	syncIDs(c, job.Applied, "ann2,Ann,2", "bob,Bob,1")
	c.Want("barred", "ann2")
}
