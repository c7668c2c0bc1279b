// Package login tells who is calling: secrets, passwords, certificates and throttling.
package login

import (
	"time"

	"github.com/groupsd/groupsd/server/directory/internal/bounded"
	"github.com/groupsd/groupsd/server/directory/internal/view"
)

// Settings say how callers are checked.
type Settings struct {
	// MaxHashes bounds how many passwords are hashed at one time.
	MaxHashes int
	// After FreeFailures, each try at a name waits Delay for its turn.
	FreeFailures int
	Delay        time.Duration
	// Upstream, if not nil, checks people's passwords in place of the stored ones.
	Upstream PasswordCheck
}

// Gate turns credentials into callers. It is safe for concurrent use.
type Gate struct {
	*view.Source
	hashes   bounded.Slots
	failures *throttle
	upstream PasswordCheck
}

// NewGate returns the gate to source's views.
func NewGate(source *view.Source, s Settings) *Gate {
	return &Gate{source, make(bounded.Slots, s.MaxHashes), newThrottle(s), s.Upstream}
}

// Accounts manages applications and credentials for one caller.
type Accounts struct {
	*view.View
	gate *Gate
}

// Accounts returns what v's caller may do with accounts.
func (g *Gate) Accounts(v *view.View) Accounts { return Accounts{v, g} }
