// Package remote keeps the type that the released push and upstream settings embed.
package remote

import "github.com/groupsd/groupsd/internal/remote"

// Config says where a directory is.
type Config remote.Config

// Enabled reports whether any server is named.
func (c Config) Enabled() bool { return remote.Config(c).Enabled() }

// Validate names a setting that cannot be used.
func (c Config) Validate() error { return remote.Config(c).Validate() }

// Dialer opens connections.
type Dialer = remote.Dialer

// NewDialer returns a dialer for a valid Config, whose relative paths are in dir.
func NewDialer(config Config, dir string) *Dialer {
	return remote.NewDialer(remote.Config(config), dir)
}
