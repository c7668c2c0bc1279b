package directory

import (
	"sync"

	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/store"
)

// state is a snapshot with what all views of it share. Since it is replaced
// with the snapshot, nothing kept here outlives a change of data or rights.
type state struct {
	world *policy.World

	rosters cache[rosterKey, roster]
	sorted  cache[fingerprint, []sortedEntry]
}

func (d *Directory) stateOf(snap *store.Snapshot) *state {
	if latest := d.latest.Load(); latest != nil && latest.world.Snap == snap {
		return latest
	}
	return &state{world: policy.NewWorld(snap, policy.Settings{Site: d.site, GuardStudentStatus: d.config.GuardStudentStatus, Now: d.store.Now})}
}

func (d *Directory) currentState() *state {
	s := d.stateOf(d.store.Snapshot())
	if d.latest.Load() != s {
		d.latest.Store(s)
	}
	return s
}

// cacheBudget bounds the items in one cache, and so its memory to some tens of MB.
const cacheBudget = 400_000

// cache keeps large results. When it is full it starts again.
type cache[K comparable, V any] struct {
	mu      sync.Mutex
	results map[K]V
	items   int
}

func (c *cache[K, V]) get(key K) (result V, found bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	result, found = c.results[key]
	return result, found
}

func (c *cache[K, V]) put(key K, result V, items int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.items += items; c.results == nil || c.items > cacheBudget {
		c.results, c.items = map[K]V{}, items
	}
	c.results[key] = result
}
