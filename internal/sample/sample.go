// Package sample holds the feeds of a campus of ten invented people, for tests.
package sample

import (
	"embed"
	"io/fs"
	"os"
	"testing"
	"time"
)

//go:embed small/*.csv
var feeds embed.FS

// Day is the date on which the feeds are current.
var Day = time.Date(2016, time.February, 1, 0, 0, 0, 0, time.UTC)

// Groups holds the groups that the feeds give on that day, each with its members in order.
var Groups = map[string]string{
	"uw_org_256_apptdeptbdgt_2015_060600_faculty": "prof",
	"uw_org_310_apptdeptbdgt_2015_075700_staff":   "quiet staff",
	"uw_org_267_apptdeptbdgt_2015_061630_studemp": "tutor",
	"uw_org_208_homedepdbdt_2015_043550_staff":    "quiet",

	"course_2016win-cse142a":        "ferpa mailonly prof stud tutor",
	"course_2016win-edc-and-i098ab": "",
	"course_2016spr-info100a":       "stud",

	"uw_staff":     "quiet staff",
	"uw_faculty":   "emer prof",
	"uw_students":  "ferpa mailonly stud tutor",
	"uw_employee":  "prof quiet staff tutor",
	"uw_member":    "emer ferpa mailonly prof quiet staff stud tutor",
	"uw_alum":      "tutor",
	"uw_affiliate": "emer",
}

// Write copies the feeds into dir, which must not hold them yet.
func Write(t testing.TB, dir string) {
	t.Helper()
	small, err := fs.Sub(feeds, "small")
	if err == nil {
		err = os.CopyFS(dir, small)
	}
	if err != nil {
		t.Fatal(err)
	}
}
