package bounded

import "sync"

// cacheBudget bounds the items in one cache, and so its memory to some tens of MB.
const cacheBudget = 400_000

// Cache keeps large results. When it is full it starts again.
type Cache[K comparable, V any] struct {
	mu      sync.Mutex
	results map[K]V
	items   int
}

// Get returns what was put under a key, if it is still kept.
func (c *Cache[K, V]) Get(key K) (result V, found bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	result, found = c.results[key]
	return result, found
}

// Put keeps a result that holds a number of items.
func (c *Cache[K, V]) Put(key K, result V, items int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.items += items; c.results == nil || c.items > cacheBudget {
		c.results, c.items = map[K]V{}, items
	}
	c.results[key] = result
}
