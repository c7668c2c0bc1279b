package store

import (
	"strconv"
	"testing"
)

func TestNameIndexVersionsKeepTheirOwnNames(t *testing.T) {
	const step = 700 // past a page, and past several doublings
	versions := []nameIndex[SubjectNum]{{}}
	for v := range 4 {
		next := versions[v].fork()
		for n := v*step + 1; n <= (v+1)*step; n++ {
			next.add(strconv.Itoa(n%(3*step)), SubjectNum(n)) // the last version gives names out again
		}
		versions = append(versions, next)
	}
	for v, x := range versions {
		for n := 1; n <= 4*step; n++ {
			got := x.find(strconv.Itoa(n%(3*step)), func(candidate SubjectNum) bool { return candidate == SubjectNum(n) })
			if found := got == SubjectNum(n); found != (n <= v*step) || !found && got != 0 {
				t.Fatalf("version %d finds %d for %d", v, got, n)
			}
		}
	}
}
