package people

import (
	"fmt"
	"testing"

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
