package replica

import (
	"errors"
	"fmt"
	"regexp"
	"time"

	"github.com/groupsd/groupsd/internal/broker"
	"github.com/groupsd/groupsd/schema"
)

// Config is the [cluster] section. With no URL the site is a lone node.
type Config struct {
	broker.Config
	// Name begins the names of the streams and their subjects.
	Name string `toml:"name"`
	// Replicas is the number of copies of a new stream. 0 is 3, or 1 on a lone NATS server.
	Replicas int `toml:"replicas"`

	// WriteTimeout is how long each step of a write waits for a quorum.
	WriteTimeout schema.Duration `toml:"write_timeout"`
	// MaxStaleness is how long a node stays ready without knowing that it is current.
	MaxStaleness schema.Duration `toml:"max_staleness"`
	// Lease is how long the duties of a dead node wait for another.
	Lease schema.Duration `toml:"lease"`

	// A snapshot is taken after this many changes, or after this long if there were any.
	SnapshotChanges  int             `toml:"snapshot_changes"`
	SnapshotInterval schema.Duration `toml:"snapshot_interval"`
}

// DefaultConfig names no cluster.
func DefaultConfig() Config {
	c := Config{
		Config: broker.DefaultConfig(), Name: "groupsd",
		WriteTimeout:    schema.Duration(5 * time.Second),
		MaxStaleness:    schema.Duration(time.Minute),
		Lease:           schema.Duration(30 * time.Second),
		SnapshotChanges: 20_000, SnapshotInterval: schema.Duration(24 * time.Hour),
	}
	// A request that a dying server swallowed can then be repeated within WriteTimeout.
	c.Timeout = schema.Duration(2 * time.Second)
	return c
}

var validName = regexp.MustCompile(`^[A-Za-z0-9-]{1,64}$`)

// Validate names the first setting that is wrong.
func (c Config) Validate() error {
	switch {
	case !validName.MatchString(c.Name):
		return fmt.Errorf("name: %.80q is not 1 to 64 letters, digits and hyphens", c.Name)
	case c.Replicas < 0 || c.Replicas > 5:
		return fmt.Errorf("replicas is %d; use 1 to 5, or 0 to choose", c.Replicas)
	case c.WriteTimeout <= 0:
		return errors.New("write_timeout must be positive")
	case time.Duration(c.MaxStaleness) < 2*pollInterval:
		return fmt.Errorf("max_staleness must be at least %s", 2*pollInterval)
	case time.Duration(c.Lease) < time.Second:
		return errors.New("lease must be at least 1s")
	case c.SnapshotChanges < 1:
		return errors.New("snapshot_changes must be positive")
	case c.SnapshotInterval <= 0:
		return errors.New("snapshot_interval must be positive")
	}
	return c.Config.Validate()
}
