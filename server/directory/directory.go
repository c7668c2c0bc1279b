package directory

import (
	"cmp"
	"runtime"
	"strings"
	"sync/atomic"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/bounded"
	"github.com/groupsd/groupsd/server/directory/internal/login"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// Options configure a [Directory]. Only Site is required.
type Options struct {
	Site    *schema.Site
	Config  Config // the zero value stands for DefaultConfig
	Version string // served as vendorVersion

	Workforce WorkforceOptions
	// Upstream, if not nil, checks people's passwords in place of the stored ones.
	Upstream PasswordCheck
}

// Directory hands out views of a store. It is safe for concurrent use.
type Directory struct {
	store   *store.Store
	site    *schema.Site
	config  Config
	version string
	fixed   map[schema.Place]*fixedEntry

	source *view.Source
	scans  bounded.Slots
	gate   *login.Gate

	workforce workforceState
	grantKeys atomic.Pointer[grantKeys]
}

// New returns the directory over st.
func New(st *store.Store, opts Options) *Directory {
	config := cmp.Or(opts.Config, DefaultConfig())
	config.MailDomain = strings.ToLower(strings.TrimSpace(cmp.Or(config.MailDomain, opts.Site.Domain())))
	half := max(runtime.GOMAXPROCS(0)/2, 1)
	d := &Directory{
		store: st, site: opts.Site, config: config, version: cmp.Or(opts.Version, "devel"),
		scans: make(bounded.Slots, cmp.Or(config.MaxScans, half)),
	}
	d.source = &view.Source{Settings: view.Settings{
		Store: st, Site: opts.Site, MailDomain: config.MailDomain, GIDBase: config.GIDBase,
		MaxRuleBytes: config.MaxRuleBytes, GuardStudentStatus: config.GuardStudentStatus,
	}}
	d.gate = login.NewGate(d.source, login.Settings{
		MaxHashes: cmp.Or(config.MaxHashes, half), Upstream: opts.Upstream,
		FreeFailures: config.FreeBindFailures, Delay: time.Duration(config.BindDelayMillis) * time.Millisecond,
	})
	d.fixed = d.fixedEntries()
	d.workforce.configure(opts.Workforce)
	return d
}

// Site returns the campus's names.
func (d *Directory) Site() *schema.Site { return d.site }
