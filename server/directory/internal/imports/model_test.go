package imports_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/groupsd/groupsd/internal/foreign"
	"github.com/groupsd/groupsd/schema"
)

// randomSource draws groups whose names and folders shift under steady keys. A sound one
// has nothing that cannot be carried over. In none does a cycle pass an exclusion.
func randomSource(r *rand.Rand, sound bool) string {
	const count = 8
	var names, lines []string
	for _, n := range r.Perm(count) {
		if !sound && r.IntN(6) == 0 {
			n = r.IntN(count)
			names = append(names, fmt.Sprintf("%sG%d", []string{"", "f:", "f:h:"}[n%3], n))
		} else {
			names = append(names, fmt.Sprintf("%sg%d", []string{"", "f:", "f:h:"}[r.IntN(3)], n))
		}
	}
	for i, name := range names {
		if slices.Index(names, name) < i {
			continue
		}
		line := fmt.Sprintf("%s key=%d", name, i+count*(r.IntN(8)/7))
		for _, person := range []string{"ann", "bob", "cy", "dee~9"} {
			if r.IntN(3) == 0 {
				line += " " + person
			}
		}
		for j, other := range names {
			switch mayNest := j < i || !sound && i < 3 && j < 3; {
			case mayNest && r.IntN(4) == 0:
				line += " @" + other
			case j < i && i >= 3 && r.IntN(6) == 0:
				line += " " + []string{"&", "-", "viewer=@"}[r.IntN(3)] + other
			}
		}
		if !sound && r.IntN(10) == 0 {
			line += " is=outside"
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}

func isIn(dir *foreign.Directory, person int32, g *foreign.Group, path []*foreign.Group) bool {
	in := func(h foreign.Holder) bool {
		if h.Kind == schema.PersonMember {
			return h.Index == person
		}
		return isIn(dir, person, dir.Groups[h.Index], append(path, g))
	}
	return !slices.Contains(path, g) && slices.ContainsFunc(g.Members, func(m foreign.Member) bool { return in(m.Holder) }) &&
		!slices.ContainsFunc(g.Exclude, in) && !slices.ContainsFunc(g.Require, func(h foreign.Holder) bool { return !in(h) })
}

func TestRunsNeverAdmitMoreThanTheSourceAndConverge(t *testing.T) {
	shortfalls := 0
	for seed := range uint64(6) {
		r, s := rand.New(rand.NewPCG(seed, 1)), newSite(t)
		s.opts.Force = true
		for step := range 25 {
			sound := r.IntN(2) == 0
			text := randomSource(r, sound)
			said := s.run(text)
			dir := source(text)
			for _, g := range dir.Groups {
				for person := range int32(len(dir.People)) {
					if isIn(dir, person, g, nil) {
						g.Effective = append(g.Effective, person)
					}
				}
			}
			verdict, err := s.As("").VerifyImport(dir, "uw_x")
			s.Must(err)
			for _, d := range verdict.Differences {
				if shortfalls++; sound || strings.Contains(d.Detail, "also has") {
					t.Fatalf("seed %d, step %d: %v, from\n%s", seed, step, d, text)
				}
			}
			if again := s.idle(text); t.Failed() {
				t.Fatalf("seed %d, step %d: a second run changed something:\n%s\n\n%s\n\n%s", seed, step, text, said, again)
			}
		}
	}
	if shortfalls == 0 {
		t.Error("no source had anything that could not be carried over")
	}
}
