package daemon

import (
	"errors"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
)

// Settings are those that may differ from groupsd.toml for one run of a server.
// An empty one is off.
type Settings struct {
	LDAP, LDAPS, HTTPS, Metrics string // addresses to listen on
	Cluster, Events             string // URLs of NATS servers
	Schedule                    string // when to sync, as a cron expression
}

// SettingsOf returns the settings that cfg gives.
func SettingsOf(cfg *config.Config) Settings {
	return Settings{
		LDAP: cfg.Listen.LDAP, LDAPS: cfg.Listen.LDAPS, HTTPS: cfg.Listen.HTTPS, Metrics: cfg.Listen.Metrics,
		Cluster: cfg.Cluster.URL, Events: cfg.Events.URL, Schedule: cfg.Schedule.Cron,
	}
}

// SettingError reports a malformed setting.
type SettingError struct {
	Name string // the field of [Settings], in lower case
	Err  error
}

func (e *SettingError) Error() string { return e.Name + ": " + e.Err.Error() }
func (e *SettingError) Unwrap() error { return e.Err }

// ListenError reports an address that cannot be listened on.
type ListenError struct {
	Name string // the field of [Settings], in lower case
	Err  error
}

func (e *ListenError) Error() string { return e.Err.Error() }
func (e *ListenError) Unwrap() error { return e.Err }

// ErrNodeAlone refuses to serve a node of a cluster with no Cluster setting.
var ErrNodeAlone = errors.New("a node of a cluster, and alone it would miss changes")
