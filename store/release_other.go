//go:build !linux

package store

// releasePages is left to the kernel on other systems.
func (*Store) releasePages() {}
