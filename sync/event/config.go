package event

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/groupsd/groupsd/internal/broker"
	"github.com/groupsd/groupsd/schema"
)

// Config is the [events] section of the configuration.
type Config struct {
	broker.Config
	Subject string `toml:"subject"`
	// Stream names the stream that is made if none holds Subject. If it is empty, none is made.
	Stream string `toml:"stream"`
	// Consumer names the durable consumer, which the broker keeps our position under.
	Consumer string `toml:"consumer"`

	// MaxBatch is the most events in one change set.
	MaxBatch      int `toml:"max_batch"`
	MaxEventBytes int `toml:"max_event_bytes"`
	// MaxSetAside is how many malformed events are kept. The oldest go first.
	MaxSetAside int `toml:"max_set_aside"`
	// MaxAhead is how far after its arrival an event's time is believed.
	MaxAhead schema.Duration `toml:"max_ahead"`
}

// DefaultConfig returns the settings as installed, which name no broker.
func DefaultConfig() Config {
	return Config{
		Config:  broker.DefaultConfig(),
		Subject: "sdb.enrollments", Stream: "SDB_ENROLLMENTS", Consumer: "groupsd",
		MaxBatch: 5000, MaxEventBytes: 64 << 10, MaxSetAside: 10000, MaxAhead: schema.Duration(24 * time.Hour),
	}
}

// Validate names the first setting that is wrong.
func (c Config) Validate() error {
	const notInNames = " \t\r\n.*>/\\"
	switch {
	case c.Subject == "" || strings.ContainsAny(c.Subject, " \t\r\n"):
		return fmt.Errorf("subject %.80q is not a NATS subject such as sdb.enrollments", c.Subject)
	case c.Consumer == "" || strings.ContainsAny(c.Consumer+c.Stream, notInNames):
		return errors.New(`consumer must be set, and neither it nor stream may hold a space or any of . * > / \`)
	case c.MaxBatch < 1 || c.MaxBatch > 1_000_000:
		return errors.New("max_batch must be from 1 to 1000000")
	case c.MaxEventBytes < 1 || c.MaxSetAside < 1:
		return errors.New("max_event_bytes and max_set_aside must be positive")
	case c.MaxAhead < 0:
		return errors.New("max_ahead cannot be negative")
	}
	return c.Config.Validate()
}
