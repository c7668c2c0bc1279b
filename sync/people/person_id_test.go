package people

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/jobtest"
	"github.com/groupsd/groupsd/sync/job"
)

// syncIDs takes staff as NETID,GIVEN_NAME,PERSON_ID.
func syncIDs(c *jobtest.Campus, want job.Result, rows ...string) *job.Report {
	text := "netid,given_name,person_id,family_name,worker_type,worker_status,suppression\n"
	for _, row := range rows {
		text += row + ",Lee,Staff,Active,0\n"
	}
	c.Write(name, text)
	return c.Sync(name, want)
}

// barring returns a campus where ann is in "barred", which "vpn" excludes from the staff.
func barring(t *testing.T, rows ...string) *jobtest.Campus {
	c := empty(t, DefaultConfig())
	syncIDs(c, job.Applied, rows...)
	byHand := &store.Creation{Kind: schema.ExceptionalGroup}
	c.Apply(store.GroupChange{ID: "barred", Create: byHand, Add: []schema.Member{{Name: "ann"}}},
		store.GroupChange{ID: "vpn", Create: byHand, Add: []schema.Member{schema.GroupID("uw_staff").Member()}, Link: []store.Link{{Relation: store.Excludes, Group: "barred"}}})
	return c
}

func TestPersonIDDecidesWhoInherits(t *testing.T) {
	const bob = "bob,Bob,2"
	for what, test := range map[string]struct {
		nights      [][]string
		barred, vpn string
	}{
		"renamed":               {[][]string{{"ann2,Ann,001.0", bob}}, "ann2", "bob"},
		"swapped":               {[][]string{{"bob,Ann,1", "ann,Bob,2"}}, "bob", "ann"},
		"renamed and reissued":  {[][]string{{"ann2,Ann,1", "ann,New,3", bob}}, "ann2", "ann bob"},
		"reissued":              {[][]string{{"ann,New,3", bob}}, "", "ann bob"},
		"reissued next day":     {[][]string{{bob}, {"ann,New,3", bob}}, "", "ann bob"},
		"back under a new one":  {[][]string{{bob}, {"ann2,Ann,1", bob}}, "ann2", "bob"},
		"takes a leaver's":      {[][]string{{"bob,Ann,1"}}, "bob", ""},
		"there and back":        {[][]string{{"ann2,Ann,1", bob}, {"ann,Ann,1", bob}}, "ann", "bob"},
		"blank for a night":     {[][]string{{"ann,Anne,", bob}, {"ann2,Ann,1", bob}}, "ann2", "bob"},
		"unreadable":            {[][]string{{"ann2,Ann,#N/A", "bob,Rob,2"}}, "ann", "bob"},
		"both listed":           {[][]string{{"ann,Anne,1", "ann2,Ann,1", bob}}, "ann", "bob"},
		"both listed, then one": {[][]string{{"ann,Anne,1", "ann2,Ann,1", bob}, {"ann2,Ann,1", bob}}, "ann2", "bob"},
		"rows differ in name":   {[][]string{{"ann2,Ann,1", "ann2,Anne,1", "bob,Rob,2"}}, "ann", "bob"},
		"onto one still listed": {[][]string{{bob, "bob,Ann,1", "cy,Cy,3"}}, "ann", "bob cy"},
		"its ID comes late":     {[][]string{{"ann2,Ann,", bob}, {"ann2,Ann,1", bob}}, "ann2", "bob"},
		"two claim it":          {[][]string{{"ann2,Ann,1", "ann3,Ann,1", "bob,Rob,2"}}, "ann", "bob"},
	} {
		t.Run(what, func(t *testing.T) {
			c := barring(t, "ann,Ann,1", bob)
			was := c.Store.Snapshot().Person("ann").UUID
			for _, rows := range test.nights {
				syncIDs(c, job.Applied, rows...)
			}
			c.Want("barred", test.barred)
			c.Want("vpn", test.vpn)
			for s := range c.Store.Snapshot().People(0) {
				if (s.UUID == was) != (s.Name == test.barred) {
					t.Errorf("%s has the wrong UUID", s.Name)
				}
			}
			c.Sync(name, job.Unchanged)
			_, err := c.Store.Check(t.Context())
			c.Check(err)
		})
	}
}

func TestSlippedIDsAreHeld(t *testing.T) {
	c := barring(t, "ann,Ann,1", "bob,Bob,2")
	c.Says("the NetID and name of one person, and the person_id of another", syncIDs(c, job.Held, "ann,Ann,2", "bob,Bob,1").Reasons...)
	c.Want("vpn", "bob")
}

func TestAHeldRenameWaitsButItsCodeDoesNot(t *testing.T) {
	c := empty(t, DefaultConfig())
	const header = "netid,given_name,family_name,suppression,person_id\n"
	c.Write(name, header+jobtest.Rows("p%[1]d,A,B,100,secret%[1]d", 0, 30))
	c.Sync(name, job.Applied)
	c.Write(name, header+"q0,A,B,200,secret0\nnew,A,B,0,secret99\n"+jobtest.Rows("q%[1]d,A,B,100,secret%[1]d", 1, 30))
	c.Says("change the NetIDs of 30 of 30 people", c.Sync(name, job.Held).Reasons...)
	wantCodes(t, c, map[schema.NetID]schema.Suppression{"p0": 200})
	review, err := job.Show(t.Context(), c.Store, name)
	c.Check(err)
	shown := fmt.Sprint(review.PersonChanges)
	if c.Says(`{p0 rename [NetID "p0" to "q0"]}`, shown); strings.Contains(shown, "secret") {
		t.Errorf("shows %s", shown)
	}
	approve(t, c)
	wantCodes(t, c, map[schema.NetID]schema.Suppression{"q0": 200, "q1": 100})
}

func TestARenameByHandOutlastsTheOldRow(t *testing.T) {
	for _, id := range []string{"", "1"} {
		c := barring(t, "ann,Ann,"+id)
		_, err := c.Store.Update(t.Context(), func(*store.Snapshot) (*store.ChangeSet, error) {
			return &store.ChangeSet{Renames: []store.NetIDChange{{From: "ann", To: "ann2"}}}, nil
		})
		c.Check(err)
		c.Says("still has ann, who was renamed to ann2", c.Sync(name, job.Unchanged).Warnings...)
		c.Want("barred", "ann2")
		syncIDs(c, job.Applied, "ann2,Ann,"+id)
		syncIDs(c, job.Applied, "ann,New,")
		c.Want("barred", "")
		c.Want("vpn", "ann")
	}
}

func TestPersonIDMayBeAnExtraColumn(t *testing.T) {
	c := empty(t, Config{ExtraColumns: []string{idColumn}})
	syncIDs(c, job.Applied, "ann,Ann,007")
	if report := syncIDs(c, job.Applied, "ann2,Ann,007"); report.Renamed != 1 || c.Store.Snapshot().Person("ann2").Person().Extra.Get(idColumn) != "007" {
		t.Errorf("%+v", report)
	}
}

func TestARuleGoesOnMeaningSomeoneWhoIsRenamed(t *testing.T) {
	c := barring(t, "ann,Ann,1", "bob,Bob,2")
	ruled := &store.Creation{Kind: schema.RuleGroup}
	c.Apply(store.GroupChange{ID: "uw_named", Create: ruled, Rule: `netid in ['bob']`},
		store.GroupChange{ID: "uw_others", Create: ruled, Rule: `netid != "bob"`},
		store.GroupChange{ID: "uw_updated", Create: ruled, Rule: `netid != "bob" && netid == "rob"`},
		store.GroupChange{ID: "vpn", Link: []store.Link{{Relation: store.Excludes, Group: "uw_named"}}})
	c.Says("the rule of uw_named names bob", syncIDs(c, job.Applied, "ann,Ann,1", "rob,Bob,2").Warnings...)
	c.Want("uw_updated", "rob")
	syncIDs(c, job.Applied, "ann,Ann,1", "bert,Bob,2")
	c.Want("uw_named", "bert")
	c.Want("uw_others", "ann")
	c.Want("vpn", "")
}

// syncWhole takes staff as NETID,GIVEN_NAME,PERSON_ID,SUPPRESSION,NETID_TYPE.
func syncWhole(c *jobtest.Campus, want job.Result, rows string) {
	text := "netid,given_name,person_id,suppression,netid_type,family_name,worker_type,worker_status\n"
	for row := range strings.FieldsSeq(rows) {
		text += row + ",Lee,Staff,Active\n"
	}
	c.Write(name, text)
	c.Sync(name, want)
}

func TestAnIDThatIsNotOnesOwnPassesNothingOn(t *testing.T) {
	for what, test := range map[string]struct {
		nights []string
		barred string
	}{
		"a filler":                     {[]string{"ann,Ann,N/A,0,", "zed,Zed,n/a,0,"}, ""},
		"a filler, then an ID":         {[]string{"ann,Ann,TBD,0,", "ann,Anne,1,0,"}, "ann"},
		"one ID for many":              {[]string{"ann,Ann,999,0, cy,Cy,999,0,", "zed,Zed,999,0, cy,Cyd,999,0,"}, "ann"},
		"one of the many is renamed":   {[]string{"ann,Ann,999,0, cy,Cy,999,0,", "ann2,Ann,999,0, cy,Cy,999,0,"}, "ann2"},
		"an owner's two shared NetIDs": {[]string{"ann,Lab,1,0,shared cy,Cy,1,0,", "club,Club,1,0,shared cy,Cy,1,0,"}, ""},
		"a shared NetID changes owner": {[]string{"ann,Lab,1,0,shared cy,Cy,1,0, di,Di,3,0,", "ann,Labs,3,0,shared cy,Cy,1,0, di,Di,3,0,"}, "ann"},
		"the owner leaves":             {[]string{"ann,Ann,1,0, lab,Lab,1,0,shared", "lab,Lab,1,0,shared"}, ""},
		"the owner has left":           {[]string{"ann,Ann,1,0,", "", "lab,Lab,1,0,shared"}, ""},
		"the owner is renamed":         {[]string{"ann,Ann,1,0, lab,Lab,1,0,shared", "ann2,Anne,1,0,"}, "ann2"},
		"a shared NetID's own ID":      {[]string{"ann,Lab,1,0,shared", "", "lab,Lab,1,0,shared"}, "lab"},
	} {
		t.Run(what, func(t *testing.T) {
			c := empty(t, DefaultConfig())
			for night, rows := range test.nights {
				if syncWhole(c, job.Applied, rows+" bob,Bob,2,0,"); night == 0 {
					c.Apply(store.GroupChange{ID: "barred", Create: &store.Creation{Kind: schema.ExceptionalGroup}, Add: []schema.Member{{Name: "ann"}}})
				}
			}
			c.Want("barred", test.barred)
			c.Sync(name, job.Unchanged)
		})
	}
}

func TestAStricterCodeDoesNotWaitForItsPersonID(t *testing.T) {
	for what, test := range map[string]struct {
		rows   string
		result job.Result
	}{
		"slipped":      {"ann,Ann,2,200, bob,Bob,1,0, cy,Cy,3,0,", job.Held},
		"garbled":      {"ann,Ann,7,200, bob,Bob,3,0, cy,Cy,2,0,", job.Held},
		"repeated":     {"ann,Ann,2,200, bob,Bob,2,0,", job.Applied},
		"both listed":  {"ann,Ann,1,0, ann2,Ann,1,200, bob,Bob,2,0,", job.Applied},
		"two claim it": {"ann2,Ann,1,0, ann3,Ann,1,200, bob,Bob,2,0,", job.Applied},
		"rows differ":  {"ann2,Ann,1,200, ann2,Anne,1,0, bob,Bob,2,0,", job.Applied},
	} {
		t.Run(what, func(t *testing.T) {
			c := empty(t, DefaultConfig())
			syncWhole(c, job.Applied, "ann,Ann,1,0, bob,Bob,2,0, cy,Cy,3,0,")
			syncWhole(c, test.result, test.rows)
			wantCodes(t, c, map[schema.NetID]schema.Suppression{"ann": 200, "bob": 0})
			if test.result == job.Held {
				approve(t, c)
			}
			c.Sync(name, job.Unchanged)
		})
	}
}

func TestAFormerNetIDDoesNotEscapeAnExclusion(t *testing.T) {
	c := barring(t, "ann,Ann,", "bob,Bob,")
	c.Today = c.Store.Now().UTC().Format(time.DateOnly)
	_, err := c.Store.Update(t.Context(), func(*store.Snapshot) (*store.ChangeSet, error) {
		return &store.ChangeSet{Renames: []store.NetIDChange{{From: "ann", To: "ann2"}}}, nil
	})
	c.Check(err)
	c.Says("the former NetID of ann2", syncIDs(c, job.Applied, "ann,Ann,", "ann2,Ann,", "bob,Bob,").Warnings...)
	c.Want("vpn", "bob")
	syncIDs(c, job.Unchanged, "ann,Ann,", "bob,Bob,") // an old export, delivered anew
	c.Want("barred", "ann2")
	c.Today = c.Store.Now().UTC().AddDate(0, 0, 32).Format(time.DateOnly)
	syncIDs(c, job.Applied, "ann,Ann,", "ann2,Ann,", "bob,Bob,")
	c.Want("vpn", "ann bob")
}

func TestAnIDThatComesLateJoinsTwo(t *testing.T) {
	c := barring(t, "ann,Ann,1")
	syncIDs(c, job.Applied, "ann2,Ann,")
	c.Apply(store.GroupChange{ID: "club", Create: &store.Creation{Kind: schema.ExceptionalGroup}, Add: []schema.Member{{Name: "ann2"}}})
	c.Says("the two are joined", syncIDs(c, job.Applied, "ann2,Ann,1").Warnings...)
	c.Want("club", "ann2")
	c.Want("barred", "ann2")
}
