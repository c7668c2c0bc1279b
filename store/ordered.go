package store

import (
	"sync"

	"github.com/tidwall/btree"
)

// ordered is one version of a sorted map. Versions share unchanged nodes.
type ordered[K ~string | ~int64, V any] struct {
	tree *sharedTree[K, V] // nil when empty
	own  bool              // this version has copied the tree and may write it
}

type sharedTree[K ~string | ~int64, V any] struct {
	// copying guards Copy, which writes a field of its source that readers do not touch.
	copying sync.Mutex
	*btree.Map[K, V]
}

// fork returns a version that can be edited without changing o.
func (o *ordered[K, V]) fork() ordered[K, V] { return ordered[K, V]{tree: o.tree} }

func (o *ordered[K, V]) edit() *btree.Map[K, V] {
	switch {
	case o.own:
	case o.tree == nil:
		o.tree = &sharedTree[K, V]{Map: btree.NewMap[K, V](0)}
	default:
		o.tree.copying.Lock()
		defer o.tree.copying.Unlock()
		o.tree = &sharedTree[K, V]{Map: o.tree.Copy()}
	}
	o.own = true
	return o.tree.Map
}

// set is fastest for a key greater than all others.
func (o *ordered[K, V]) set(key K, value V) { o.edit().Load(key, value) }

func (o *ordered[K, V]) delete(key K) { o.edit().Delete(key) }

func (o *ordered[K, V]) lookup(key K) (value V, found bool) {
	if o.tree == nil {
		return value, false
	}
	return o.tree.Get(key)
}

func (o *ordered[K, V]) get(key K) V {
	value, _ := o.lookup(key)
	return value
}

func (o *ordered[K, V]) len() int {
	if o.tree == nil {
		return 0
	}
	return o.tree.Len()
}

func (o *ordered[K, V]) ascend(from K, visit func(K, V) bool) {
	if o.tree != nil {
		o.tree.Ascend(from, visit)
	}
}

func (o *ordered[K, V]) equal(other *ordered[K, V], same func(V, V) bool) bool {
	var first K
	equal := o.len() == other.len()
	o.ascend(first, func(key K, value V) bool {
		theirs, found := other.lookup(key)
		equal = equal && found && same(value, theirs)
		return equal
	})
	return equal
}
