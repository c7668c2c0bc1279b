package people

import (
	"fmt"
	"testing"

	"github.com/groupsd/groupsd/sync/internal/jobtest"
	"github.com/groupsd/groupsd/sync/job"
)

func TestGraduationIsLifecycle(t *testing.T) {
	for _, tc := range []struct {
		name              string
		students, leaving int
		status, holds     string
	}{
		{"a class", 200, 50, "GRADUATED", ""},
		{"a lost status", 200, 50, "", "it would remove 100 of 600 memberships"},
		{"past the limit for one group", 200, 62, "Graduated", "it would take 62 of 200 members from uw_students"},
		{"more than a class, in a small group", 90, 31, "Graduated", "it would remove 62 of 270 memberships"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			c, rows := empty(t, DefaultConfig()), make([]string, tc.students)
			write := func(count int, status string) {
				for i := range count {
					rows[i] = fmt.Sprintf("s%d,Given,Family,,,,Undergraduate,%s,8,0", i, status)
				}
			}
			write(tc.students, "Enrolled")
			syncRows(c, job.Applied, rows...)
			write(tc.leaving, tc.status)
			if tc.holds != "" {
				c.Says(tc.holds, syncRows(c, job.Held, rows...).Reasons...)
				return
			}
			places, left := syncRows(c, job.Applied, rows...).Memberships, c.Group("uw_students").Direct.Len()
			if places.Expired != 100 || places.Removed != 0 || left != 150 {
				t.Errorf("memberships %+v, and %d students left", places, left)
			}
		})
	}
}

func TestDamageDoesNotPassForGraduation(t *testing.T) {
	const enrolled, graduated = "s%d,Given,Family,,,,Undergraduate,Enrolled,8,0", "s%d,Given,Family,,,,Undergraduate,Graduated,8,0"
	const working = "s%d,Given,Family,,Staff,Active,Undergraduate,Enrolled,8,0"
	rows := jobtest.Rows
	for what, nights := range map[string][]string{
		"statuses in the wrong rows": {rows(enrolled, 0, 200) + rows(graduated, 200, 260), rows(graduated, 0, 55) + rows(enrolled, 55, 255) + rows(graduated, 255, 260)},
		"a class each night":         {rows(enrolled, 0, 200), rows(graduated, 0, 50) + rows(enrolled, 50, 200), rows(graduated, 0, 95) + rows(enrolled, 95, 200)},
		"jobs lost with it":          {rows(working, 0, 100) + rows(enrolled, 100, 200), rows(graduated, 0, 50) + rows(working, 50, 100) + rows(enrolled, 100, 200)},
	} {
		t.Run(what, func(t *testing.T) {
			c, last := empty(t, DefaultConfig()), len(nights)-1
			for _, night := range nights[:last] {
				syncRows(c, job.Applied, night)
			}
			c.Says("memberships", syncRows(c, job.Held, nights[last]).Reasons...)
			if last > 1 { // the same class is due a year later
				c.Today = "2017-02-01"
				c.Sync(name, job.Applied)
			}
		})
	}
}
