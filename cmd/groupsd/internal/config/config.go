// Package config reads groupsd.toml, whose sections are the Config types of the
// packages that they configure.
package config

import (
	"errors"
	"fmt"
	"time"

	"github.com/rs/zerolog"

	"github.com/groupsd/groupsd/certs"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/notices"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/ldap"
	"github.com/groupsd/groupsd/server/push"
	"github.com/groupsd/groupsd/server/upstream"
	"github.com/groupsd/groupsd/server/web"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/replica"
	"github.com/groupsd/groupsd/sync/course"
	"github.com/groupsd/groupsd/sync/employee"
	"github.com/groupsd/groupsd/sync/event"
	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/job"
	"github.com/groupsd/groupsd/sync/loader"
	"github.com/groupsd/groupsd/sync/people"
	"github.com/groupsd/groupsd/sync/schedule"
	"github.com/groupsd/groupsd/sync/sqlfeed"
)

// Config is the whole of groupsd.toml. A new section needs a field here and its
// default in [Default]; its Validate method is then called.
type Config struct {
	Domain          string `toml:"domain"`
	InstitutionStem string `toml:"institution_stem"`
	TimeZone        string `toml:"time_zone"`
	// Defaults is the edition of the defaults that the site has taken.
	Defaults int `toml:"defaults"`
	// LockWait is how long a command waits for another that has the store open.
	LockWait schema.Duration `toml:"lock_wait"`

	Listen Listen       `toml:"listen"`
	Log    Log          `toml:"log"`
	Certs  certs.Config `toml:"certs"`
	Store  store.Config `toml:"store"`

	Cluster replica.Config `toml:"cluster"`

	Directory directory.Config `toml:"directory"`
	LDAP      ldap.Config      `toml:"ldap"`
	Web       web.Config       `toml:"web"`
	Upstream  upstream.Config  `toml:"upstream"`
	Push      push.Config      `toml:"push"`
	Notices   notices.Config   `toml:"notices"`

	Feeds    feed.Config     `toml:"feeds"`
	Guards   job.Guards      `toml:"guards"`
	People   people.Config   `toml:"people"`
	Employee employee.Config `toml:"employee"`
	Course   course.Config   `toml:"course"`
	Loaders  loader.Config   `toml:"loaders,omitempty"`
	Events   event.Config    `toml:"events"`
	Schedule schedule.Config `toml:"schedule"`
	SQL      sqlfeed.Config  `toml:"sql,omitempty"`

	Workforce workforce.Config `toml:"workforce"`

	site     *schema.Site
	location *time.Location
	advice   []string
}

// Default returns the defaults that every site has. The domain has none. One that
// could stop a working site belongs in newDefaults.
func Default() *Config {
	return &Config{
		InstitutionStem: "uw",
		TimeZone:        "Local",
		Defaults:        latestDefaults,
		LockWait:        schema.Duration(time.Minute),

		Listen: DefaultListen(),
		Log:    Log{Level: zerolog.InfoLevel, Format: AutoLog},
		Certs:  certs.DefaultConfig(),
		Store:  store.DefaultConfig(),

		Cluster: replica.DefaultConfig(),

		Directory: directory.DefaultConfig(),
		LDAP:      ldap.DefaultConfig(),
		Web:       web.DefaultConfig(),
		Upstream:  upstream.DefaultConfig(),
		Push:      push.DefaultConfig(),

		Feeds:    feed.DefaultConfig(),
		Guards:   job.DefaultGuards(),
		People:   people.DefaultConfig(),
		Employee: employee.DefaultConfig(),
		Course:   course.DefaultConfig(),

		Workforce: workforce.DefaultConfig(),
		Events:    event.DefaultConfig(),
		Schedule:  schedule.DefaultConfig(),
	}
}

// Validate names the first setting that is wrong.
func (c *Config) Validate() (err error) {
	if c.Domain == "" {
		return errors.New("domain is not set")
	}
	if c.site, err = schema.NewSite(c.Domain, c.InstitutionStem); err != nil {
		return err
	}
	if c.location, err = time.LoadLocation(c.TimeZone); err != nil {
		return fmt.Errorf("time_zone: %.80q is not a zone such as America/Los_Angeles", c.TimeZone)
	}
	if c.Defaults < firstDefaults || c.Defaults > latestDefaults {
		return fmt.Errorf("defaults is %d, but this release knows only %d to %d", c.Defaults, firstDefaults, latestDefaults)
	}
	if c.LockWait < 0 {
		return errors.New("lock_wait cannot be negative")
	}
	for name, database := range c.SQL {
		for _, feed := range c.Feeds.Sourced() {
			if _, queried := database.Queries[feed]; queried {
				return fmt.Errorf("%s has both a query under [sql.%s] and a source under [feeds]", feed, name)
			}
		}
	}
	if err := c.Loaders.Check(c.site); err != nil {
		return err
	}
	return c.validateSections()
}

// Site returns the campus's names. The Config must have been validated.
func (c *Config) Site() *schema.Site { return c.site }

// Location returns the campus's time zone. The Config must have been validated.
func (c *Config) Location() *time.Location { return c.location }

// Listen is the [listen] section. An address that is empty or "off" is not served.
type Listen struct {
	LDAP    string `toml:"ldap"`
	LDAPS   string `toml:"ldaps"`
	HTTPS   string `toml:"https"`
	Metrics string `toml:"metrics"`
}

// DefaultListen keeps everything on loopback.
func DefaultListen() Listen {
	return Listen{LDAP: "127.0.0.1:1389", LDAPS: "127.0.0.1:1636", HTTPS: "127.0.0.1:8443", Metrics: "127.0.0.1:9389"}
}

// LogFormat chooses how the log is written.
type LogFormat string

// The formats. AutoLog is text on a terminal and JSON elsewhere.
const (
	AutoLog LogFormat = "auto"
	TextLog LogFormat = "text"
	JSONLog LogFormat = "json"
)

const logLevels = "debug, info, warn or error"

// Log is the [log] section.
type Log struct {
	Level  zerolog.Level `toml:"level"`
	Format LogFormat     `toml:"format"`
}

// Validate names the first setting that is wrong.
func (l Log) Validate() error {
	if l.Format != AutoLog && l.Format != TextLog && l.Format != JSONLog {
		return fmt.Errorf("format: %.40q is not auto, text or json", l.Format)
	}
	if l.Level < zerolog.DebugLevel || l.Level > zerolog.ErrorLevel {
		return errors.New("level must be " + logLevels)
	}
	return nil
}
