package push

import (
	"errors"
	"fmt"
	"time"

	"github.com/go-ldap/ldap/v3"
	"github.com/robfig/cron/v3"

	"github.com/groupsd/groupsd/internal/hold"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/internal/remote"
)

// Config is the [push] section. With no URLs, nothing is pushed.
type Config struct {
	remote.Config
	directory.OutletScope

	BindName     string `toml:"bind_name"`
	PasswordFile string `toml:"password_file"`
	// OU is the DN of the unit that the groups are made in.
	OU string `toml:"ou"`
	// PeopleBase is the DN under which people are found by sAMAccountName.
	PeopleBase string `toml:"people_base"`

	// Continuous makes a server push each change. Otherwise only the command pushes.
	Continuous bool `toml:"continuous"`
	// Pause is the least time between two pushes, and Retry that after a failure.
	Pause schema.Duration `toml:"pause"`
	Retry schema.Duration `toml:"retry"`
	// Reconcile says, in cron's syntax, when everything is compared.
	Reconcile string `toml:"reconcile"`
	// BatchSize bounds the members, names or entries in one request.
	BatchSize int `toml:"batch_size"`

	Guards Guards `toml:"guards"`
}

// DefaultConfig returns the settings of a new site.
func DefaultConfig() Config {
	return Config{
		Config:     remote.Config{Timeout: schema.Duration(2 * time.Minute)},
		Continuous: true, Pause: schema.Duration(time.Second), Retry: schema.Duration(30 * time.Second),
		Reconcile: "30 4 * * *", BatchSize: 500,
		Guards: Guards(hold.DefaultLimits()),
	}
}

// Validate names a setting that cannot be used.
func (c Config) Validate() error {
	switch {
	case !c.Enabled() && (c.OU != "" || c.App != ""):
		return errors.New("urls is not set")
	case !c.Enabled():
		return nil
	case c.BindName == "" || c.PasswordFile == "":
		return errors.New("bind_name and password_file are both needed")
	case c.Pause <= 0 || c.Retry <= 0:
		return errors.New("pause and retry must be more than zero")
	case c.BatchSize < 1 || c.BatchSize > 5000:
		return fmt.Errorf("batch_size is %d; use 1 to 5000", c.BatchSize)
	}
	for _, setting := range [][2]string{{"ou", c.OU}, {"people_base", c.PeopleBase}} {
		if dn, err := ldap.ParseDN(setting[1]); err != nil || len(dn.RDNs) == 0 {
			return fmt.Errorf("%s: %.200q is not a DN", setting[0], setting[1])
		}
	}
	_, err := c.schedule()
	return errors.Join(err, c.Config.Validate(), c.OutletScope.Validate(), c.Guards.validate())
}

func (c Config) schedule() (cron.Schedule, error) {
	// The parser panics on a zone with nothing after it; the zone is the campus's anyway.
	if c.Reconcile == "" || c.Reconcile[0] == 'T' || c.Reconcile[0] == 'C' {
		return nil, fmt.Errorf(`reconcile: %.80q is not a schedule such as "30 4 * * *"`, c.Reconcile)
	}
	schedule, err := cron.ParseStandard(c.Reconcile)
	if err != nil {
		return nil, fmt.Errorf("reconcile: %w", err)
	}
	if schedule.Next(time.Now()).IsZero() {
		return nil, fmt.Errorf("reconcile: %.80q never comes", c.Reconcile)
	}
	return schedule, nil
}
