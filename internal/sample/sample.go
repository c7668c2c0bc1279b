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
