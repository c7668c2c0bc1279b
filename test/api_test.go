package test

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/groupsd/groupsd/internal/need"
	"github.com/groupsd/groupsd/internal/sample"
	"github.com/groupsd/groupsd/test/internal/harness"
)

func TestPostedEventsReachTheRoster(t *testing.T) {
	t.Parallel()
	need.Program(t, "curl", "curl")
	site := harness.NewSite(t)
	sample.Write(t, site.Path("feeds"))
	// An event that is older than the feed changes nothing.
	if err := os.Chtimes(site.Path("feeds/enrollments.csv"), sample.Day, sample.Day); err != nil {
		t.Fatal(err)
	}
	site.Run("sync", "people", "course", "--as-of", sample.Day.Format(time.DateOnly))
	site.App("registrar", "u_groups_course-feed", "u_groups_course-read")
	site.Run("cert", "issue", "registrar", "--out", site.WorkDir)
	site.Serve()
	curl := func(path string, args ...string) harness.Result {
		pair := filepath.Join(site.WorkDir, "registrar")
		args = append(args, "-sS", "--cacert", site.CA(), "--cert", pair+".crt", "--key", pair+".key", "https://"+site.HTTPS+"/group_sws/v3"+path)
		return harness.Run(t, site.Command("curl", args...)).Want(0)
	}
	const event = `{"id":"e1","time":"2016-02-02T09:30:00Z","action":"add","year":2016,"quarter":"win","curriculum":"CSE","course_number":142,"section":"A","netid":"staff"}`
	curl("/events", "--data-binary", event+"\n{}").Says(`"applied":1`).Says(`"set_aside":1`).Says("a POST by app:registrar")
	curl("/group/" + cse142 + "/history?id=staff").Says(`"user":"registrar"`).Says("add member: 'staff'")
}
