package event

import (
	"strings"
	"testing"

	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/course"
	"github.com/groupsd/groupsd/sync/job"
)

func TestEventsAreReadAsTheGroupsWereNamed(t *testing.T) {
	c := newCampus(t)
	c.send(Result{Applied: 1}, drop(1, "stud"))
	config := course.DefaultConfig()
	config.Terms, config.SectionSeparator, config.NumbersAsWritten = &[]string{"J Term", "Winter", "Spring", "Summer", "Fall"}, ".", true
	c.Jobs = []job.Job{course.New(config)}
	c.Append("terms", "2016,J Term,2016-01-02,2016-02-05")
	c.Append("sections", "2016,J Term,MATH,18.100,01,ANALYSIS")
	held := c.sync(0, job.Held)
	c.send(Result{Applied: 2}, drop(2, "ferpa"), add(2, "late"))
	_, err := job.Approve(t.Context(), c.Store, "course", held.HoldID, store.Author{Process: "command"})
	c.Check(err)
	c.sync(0, job.Unchanged) // the events outrank the feed under the new ID too
	c.Want("course_2016winter-cse142.a", "late mailonly prof tutor")

	analysis := strings.NewReplacer(`"win"`, `"j-term"`, "CSE", "MATH", "142", "18.100")
	c.send(Result{Applied: 2, Stale: 1, Frozen: 1}, add(3, "stud"), drop(2, "ferpa"),
		analysis.Replace(line(3, "add", "1", "stud")), analysis.Replace(line(5*24, "add", "1", "ferpa")))
	c.Want("course_2016winter-cse142.a", "late mailonly prof stud tutor")
	c.Want("course_2016jterm-math18.100.01", "stud")
}
