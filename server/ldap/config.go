package ldap

import (
	"errors"
	"fmt"
	"time"

	"github.com/groupsd/groupsd/schema"
)

// Config holds the protocol's limits. Start from [DefaultConfig].
type Config struct {
	MaxConnections int `toml:"max_connections"`
	// MaxLongSearches bounds the searches, over all connections, that have
	// run for a while or found many entries. Quick operations are never refused.
	MaxLongSearches int `toml:"max_long_searches"`
	// MaxPendingBytes bounds what is read ahead, behind a long search, to find an
	// Abandon or a Cancel.
	MaxPendingBytes int `toml:"max_pending_bytes"`

	MaxAnonymousRequestBytes int `toml:"max_anonymous_request_bytes"`
	MaxRequestBytes          int `toml:"max_request_bytes"`
	MaxRequestElements       int `toml:"max_request_elements"`
	MaxFilterDepth           int `toml:"max_filter_depth"`
	MaxFilterTerms           int `toml:"max_filter_terms"`
	MaxSortKeys              int `toml:"max_sort_keys"`

	HandshakeTimeout schema.Duration `toml:"handshake_timeout"`
	// IdleTimeout is the time in which the whole of the next request must arrive.
	IdleTimeout schema.Duration `toml:"idle_timeout"`
	// WriteTimeout is the time that a client has to take each piece of a reply.
	WriteTimeout schema.Duration `toml:"write_timeout"`

	// AccessLog logs each operation, without passwords or attribute values.
	AccessLog bool `toml:"access_log"`
}

// DefaultConfig returns limits that are above what real clients bring.
func DefaultConfig() Config {
	return Config{
		MaxConnections:           10_000,
		MaxLongSearches:          256,
		MaxPendingBytes:          256 << 10,
		MaxAnonymousRequestBytes: 256 << 10,
		MaxRequestBytes:          16 << 20,
		MaxRequestElements:       500_000,
		MaxFilterDepth:           64,
		MaxFilterTerms:           20_000,
		MaxSortKeys:              8,
		HandshakeTimeout:         schema.Duration(10 * time.Second),
		IdleTimeout:              schema.Duration(30 * time.Minute),
		WriteTimeout:             schema.Duration(time.Minute),
	}
}

// deepestFilter keeps recursion over a filter far from the end of the stack,
// which no recover survives.
const deepestFilter = 1000

// Validate names each setting that is out of range. No limit can be switched off.
func (c Config) Validate() error {
	var faults []error
	for _, setting := range []struct {
		key   string
		value int64
	}{
		{"max_connections", int64(c.MaxConnections)},
		{"max_long_searches", int64(c.MaxLongSearches)},
		{"max_pending_bytes", int64(c.MaxPendingBytes)},
		{"max_anonymous_request_bytes", int64(c.MaxAnonymousRequestBytes)},
		{"max_request_bytes", int64(c.MaxRequestBytes)},
		{"max_request_elements", int64(c.MaxRequestElements)},
		{"max_filter_depth", int64(c.MaxFilterDepth)},
		{"max_filter_terms", int64(c.MaxFilterTerms)},
		{"max_sort_keys", int64(c.MaxSortKeys)},
		{"handshake_timeout", int64(c.HandshakeTimeout)},
		{"idle_timeout", int64(c.IdleTimeout)},
		{"write_timeout", int64(c.WriteTimeout)},
	} {
		if setting.value <= 0 {
			faults = append(faults, fmt.Errorf("%s must be above zero", setting.key))
		}
	}
	if c.MaxFilterDepth > deepestFilter {
		faults = append(faults, fmt.Errorf("max_filter_depth must be at most %d", deepestFilter))
	}
	return errors.Join(faults...)
}
