package campus

import (
	"math"
	"math/rand/v2"
)

// A topic keeps the draws for one matter apart from those for another, so that
// changing a person's office leaves their name alone.
type topic uint64

const (
	aboutName topic = iota
	aboutStanding
	aboutOffice
	aboutChange
	aboutAppointment
	aboutClasses
	aboutTeaching
	aboutWork
)

// dice is a random sequence that costs no allocation.
type dice struct{ pcg rand.PCG }

// dice returns the sequence for one topic, one person or section, and one
// variant of the matter, such as a quarter.
func (c *campus) dice(about topic, index, variant int) dice {
	var d dice
	d.pcg.Seed(c.Seed, uint64(about)<<56|uint64(variant)<<32|uint64(index))
	// A second seeding parts the sequences of neighbouring indexes.
	d.pcg.Seed(d.pcg.Uint64(), d.pcg.Uint64())
	return d
}

func (d *dice) below(n int) int { return int(d.pcg.Uint64() % uint64(n)) }

func (d *dice) percent(p int) bool { return d.below(100) < p }

// skewed is like below but favours low numbers: a few big lectures and budgets,
// and many small ones.
func (d *dice) skewed(n int) int {
	u := float64(d.pcg.Uint64()>>11) / (1 << 53)
	return min(n-1, int(float64(n)*u*math.Sqrt(u)))
}

func pick[T any](d *dice, from []T) T { return from[d.below(len(from))] }
