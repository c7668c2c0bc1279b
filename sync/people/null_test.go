package people

import (
	"testing"

	"github.com/groupsd/groupsd/sync/internal/jobtest"
	"github.com/groupsd/groupsd/sync/job"
)

func TestNullIsNoValueAndLiftsNoSuppression(t *testing.T) {
	c := jobtest.New(t)
	c.Jobs = []job.Job{New(c.Site, DefaultConfig())}
	c.Write(name, "netid,given_name,family_name,mail,suppression\njo,JO,NULL,NULL,NULL\nNULL,Al,Ito,NULL,0\n")
	report := c.Sync(name, job.Applied)
	now := c.Store.Snapshot()
	if p := now.Person("jo").Person(); p.FamilyName != "NULL" || p.Mail != "" || p.Suppression != 200 {
		t.Errorf("jo is %+v", p)
	}
	if p := now.Person("null"); p != nil || report.Feeds[0].Invalid != 1 {
		t.Errorf("a row without a NetID gave %+v and %+v", p, report.Feeds[0])
	}
}
