// Package vector is a growable array whose versions share unchanged pages.
package vector

import "slices"

const pageSize = 128

// Vector is one version of an array. Every index is valid, and holds the zero
// value until it is edited.
type Vector[T any] struct {
	pages []*[pageSize]T
	// own marks the pages that this version may write. It is nil until the
	// first edit, while pages itself is shared.
	own []bool
}

// Fork returns a version that can be edited without changing v. After it, v
// must not be edited.
func (v *Vector[T]) Fork() Vector[T] { return Vector[T]{pages: v.pages} }

// At returns the element at i, to read, or nil if its page was never edited.
func (v *Vector[T]) At(i uint32) *T {
	if p := int(i / pageSize); p < len(v.pages) && v.pages[p] != nil {
		return &v.pages[p][i%pageSize]
	}
	return nil
}

// Get returns a copy of the element at i.
func (v *Vector[T]) Get(i uint32) (element T) {
	if at := v.At(i); at != nil {
		element = *at
	}
	return element
}

// Edit returns the element at i, to write.
func (v *Vector[T]) Edit(i uint32) *T {
	if v.own == nil {
		v.pages, v.own = slices.Clone(v.pages), make([]bool, len(v.pages))
	}
	p := int(i / pageSize)
	for len(v.pages) <= p {
		v.pages, v.own = append(v.pages, nil), append(v.own, false)
	}
	if !v.own[p] {
		page := new([pageSize]T)
		if v.pages[p] != nil {
			*page = *v.pages[p]
		}
		v.pages[p], v.own[p] = page, true
	}
	return &v.pages[p][i%pageSize]
}
