package directory

import (
	"context"

	"github.com/groupsd/groupsd/server/directory/internal/attention"
)

type (
	// AttentionItem is one thing that waits for the caller.
	AttentionItem = attention.Item
	// AttentionKind tells what an [Item] is about.
	AttentionKind = attention.Kind
	// Digest is what waits for one person.
	Digest = attention.Digest
)

// The kinds of [AttentionItem].
const (
	RequestWaits   = attention.Request
	ReviewWaits    = attention.Review
	MembershipEnds = attention.Ending
	SourceFails    = attention.Source
	AdminsLeft     = attention.Orphan
)

// Attention lists what waits for the caller, the most pressing first.
func (v *View) Attention() ([]AttentionItem, error) { return attention.List(&v.seen) }

// SendDigests hands each digest that is due to the function that connect gives, at
// most one a day for a person, and returns how many it took.
func (d *Directory) SendDigests(ctx context.Context, connect func() (func(Digest) error, error)) (int, error) {
	return attention.Send(ctx, d.source, connect)
}
