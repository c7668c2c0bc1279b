package remote

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"github.com/groupsd/groupsd/schema"
)

// Bounds limit one fetch. Zero is half an hour, and 1 GiB.
type Bounds struct {
	Timeout  schema.Duration `toml:"timeout"`
	MaxBytes int64           `toml:"max_bytes"`
}

// The errors for a fetch that passes its Bounds.
var (
	ErrTooSlow  = errors.New("the server took longer than timeout allows")
	ErrTooLarge = errors.New("the reply is larger than max_bytes allows")
)

// Validate names a setting that cannot be used.
func (b Bounds) Validate() error {
	if b.Timeout < 0 || b.MaxBytes < 0 {
		return errors.New("timeout and max_bytes cannot be negative")
	}
	return nil
}

// Within returns a context that ends, with the cause ErrTooSlow, when the time is up.
func (b Bounds) Within(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeoutCause(ctx, cmp.Or(time.Duration(b.Timeout), 30*time.Minute), ErrTooSlow)
}

// Bytes returns the most that may be fetched. One more still fits an int64.
func (b Bounds) Bytes() int64 { return min(cmp.Or(b.MaxBytes, 1<<30), math.MaxInt64-1) }
