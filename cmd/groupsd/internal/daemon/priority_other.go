//go:build !linux

package daemon

// lowerPriority does nothing where a priority belongs to the whole process.
func lowerPriority() {}
