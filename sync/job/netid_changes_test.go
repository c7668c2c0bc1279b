package job_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/jobtest"
	"github.com/groupsd/groupsd/sync/job"
)

// listPeople syncs rows of NETID,GIVEN_NAME,PERSON_ID.
func listPeople(c *jobtest.Campus, rows string) {
	c.Write("people", "netid,given_name,person_id,family_name,suppression\n"+strings.Join(strings.Fields(rows), ",Lee,0\n")+",Lee,0\n")
	c.Sync("people", job.Applied)
}

// enroll delivers a class of one, in a file of some age.
func enroll(c *jobtest.Campus, netid string, age time.Duration) {
	c.Write("enrollments", "year,quarter,curriculum,course_number,section,netid,role\n2016,win,CSE,142,A,"+netid+",student\n")
	at := time.Now().Add(-age)
	c.Check(os.Chtimes(filepath.Join(c.Dir, "enrollments.csv"), at, at))
}

func TestAHoldGivesNoPlaceToALaterHolder(t *testing.T) {
	for people, want := range map[string]error{
		"ann,New,3 bob,Bob,2":            job.ErrConflict,
		"ann,Bob,2 bob,Ann,1":            job.ErrConflict,
		"ann2,Ann,1 ann,New,3 bob,Bob,2": job.ErrConflict,
		"ann,Anne,1 bob2,Bob,2 cy,Cy,4":  nil,
	} {
		c := turning(t)
		listPeople(c, "ann,Ann,1 bob,Bob,2")
		enroll(c, "cy", time.Hour)
		c.Sync("course", job.Applied)
		enroll(c, "ann", 2*time.Hour)
		c.Sync("course", job.Held)
		listPeople(c, people)
		if _, err := job.Approve(t.Context(), c.Store, "course", "", store.Author{}); !errors.Is(err, want) {
			t.Errorf("after %s: got %v, want %v", people, err, want)
		}
	}
}

func TestAnOlderFeedMeansTheRenamedHolder(t *testing.T) {
	for _, reissue := range []string{"ann,New,3 bob,Bob,2", "ann,New, bob,Bob,2", "ann,Bob,2"} {
		c := turning(t)
		listPeople(c, "ann,Ann,1 bob,Bob,2")
		enroll(c, "ann", time.Hour)
		c.Sync("course", job.Applied)
		listPeople(c, "ann2,Ann,1 bob,Bob,2")
		listPeople(c, "ann2,Ann,1 "+reissue)
		c.Sync("course", job.Unchanged)
		c.Want(cseWinter, "ann2")
		enroll(c, "ann", -time.Second)
		c.Sync("course", job.Applied)
		c.Want(cseWinter, "ann")
	}
}

func TestAnOlderTableOfLoginsMeansTheRenamedHolder(t *testing.T) {
	c := turning(t)
	c.Feeds.Compute = map[string]map[string]string{"enrollments": {"netid": `lookup("logins", "id", id, "login")`}}
	listPeople(c, "ann,Ann,1 bob,Bob,2")
	listPeople(c, "ann2,Ann,1 ann,New,3 bob,Bob,2")
	c.Write("logins", "id,login\n1,ann\n")
	c.Write("enrollments", "year,quarter,curriculum,course_number,section,id,role\n2016,win,CSE,142,A,1,student\n")
	for name, age := range map[string]time.Duration{"logins.csv": time.Hour, "enrollments.csv": -time.Second} {
		at := time.Now().Add(-age)
		c.Check(os.Chtimes(filepath.Join(c.Dir, name), at, at))
	}
	c.Sync("course", job.Applied)
	c.Want(cseWinter, "ann2")
}
