// Package overtime tests the access rules over random histories, on the built
// binary and through every door. A history follows from its seed alone.
//
//	go test ./test/overtime -seeds 50
//	go test ./test/overtime -run Twins/hidden_person -first 17
package overtime

import (
	"flag"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/groupsd/groupsd/test/internal/harness"
)

var (
	firstSeed = flag.Uint64("first", 1, "the first seed")
	seeds     = flag.Uint64("seeds", 1, "how many seeds to run")
)

func TestMain(m *testing.M) { harness.Main(m) }

// running bounds the histories under way. They often wait for the disk or the clock, so t.Parallel would leave processors idle.
var running = make(chan struct{}, 2*runtime.GOMAXPROCS(0))

// forSeeds runs each named history with each seed. Its dice depend on the name too, so that no two are the same.
func forSeeds(t *testing.T, histories map[string]func(*testing.T, dice)) {
	var all sync.WaitGroup
	defer all.Wait()
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		for name, run := range histories {
			hash := fnv.New64()
			hash.Write([]byte(name))
			running <- struct{}{}
			all.Go(func() {
				defer func() { <-running }()
				t.Run(fmt.Sprintf("%s/seed=%d", name, seed), func(t *testing.T) { run(t, dice{rand.New(rand.NewPCG(seed, hash.Sum64()))}) })
			})
		}
	}
}

type dice struct{ *rand.Rand }

func (d dice) fork() dice { return dice{rand.New(rand.NewPCG(d.Uint64(), 0))} }

func (d dice) oneIn(n int) bool { return d.IntN(n) == 0 }

func (d dice) of(choices ...string) string { return choices[d.IntN(len(choices))] }

// journal holds the steps of a history, and prints them if the test fails.
type journal struct {
	t     *testing.T
	steps []string
	began []time.Time
	told  map[string]bool
}

func newJournal(t *testing.T) *journal {
	j := &journal{t: t, told: map[string]bool{}}
	j.begin("a new site")
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("the steps:\n%s", strings.Join(j.steps, "\n"))
		}
	})
	return j
}

func (j *journal) now() int { return len(j.steps) - 1 }

func (j *journal) begin(format string, args ...any) {
	j.steps = append(j.steps, fmt.Sprintf("%3d  ", len(j.steps))+fmt.Sprintf(format, args...))
	j.began = append(j.began, time.Now())
}

// note adds an outcome to the present step.
func (j *journal) note(text string) { j.steps[j.now()] += "  # " + text }

// fault reports the first fault of each kind. The rest would mostly repeat it.
func (j *journal) fault(kind, format string, args ...any) {
	if !j.told[kind] {
		j.told[kind] = true
		j.t.Errorf("FAULT %s\nafter step %s\n%s", kind, strings.TrimSpace(j.steps[j.now()]), fmt.Sprintf(format, args...))
	}
}
