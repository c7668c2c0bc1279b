// Package bounded limits the work and the memory that callers share.
package bounded

import "context"

// Slots bounds how many do something at one time, in order of arrival.
type Slots chan struct{}

// Take waits for a slot.
func (s Slots) Take(ctx context.Context) error {
	select {
	case s <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Give returns a slot.
func (s Slots) Give() { <-s }
