//go:build !linux

package main

// lowerPriority does nothing where a priority belongs to the whole process.
func lowerPriority() {}
