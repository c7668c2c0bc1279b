package directory

import (
	"cmp"
	"runtime"
	"strings"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/bounded"
	"github.com/groupsd/groupsd/server/directory/internal/login"
	"github.com/groupsd/groupsd/server/directory/internal/query"
	"github.com/groupsd/groupsd/server/directory/internal/tree"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/server/directory/internal/workforce"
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
	// Loaders, if not nil, keeps groups from being made by hand under the loaders' stems.
	Loaders Loaders
}

// Loaders knows the stems that are kept for loaders.
type Loaders = view.Loaders

// Directory hands out views of a store. It is safe for concurrent use.
type Directory struct {
	source    *view.Source
	gate      *login.Gate
	tree      *tree.Tree
	workforce *workforce.Data
}

// New returns the directory over st.
func New(st *store.Store, opts Options) *Directory {
	config, half := cmp.Or(opts.Config, DefaultConfig()), max(runtime.GOMAXPROCS(0)/2, 1)
	d := &Directory{source: &view.Source{Settings: view.Settings{
		Store: st, Site: opts.Site, MailDomain: strings.ToLower(strings.TrimSpace(cmp.Or(config.MailDomain, opts.Site.Domain()))),
		GIDBase: config.GIDBase, MaxRuleBytes: config.MaxRuleBytes, GuardStudentStatus: config.GuardStudentStatus, Loaders: opts.Loaders,
	}}}
	d.gate = login.NewGate(d.source, login.Settings{
		MaxHashes: cmp.Or(config.MaxHashes, half), Upstream: opts.Upstream,
		FreeFailures: config.FreeBindFailures, Delay: time.Duration(config.BindDelayMillis) * time.Millisecond,
	})
	engine := &query.Engine{
		Site: opts.Site, Now: st.Now,
		Scans: make(bounded.Slots, cmp.Or(config.MaxScans, half)), TimeLimit: time.Duration(config.SearchSeconds) * time.Second,
	}
	d.workforce = workforce.New(d.source, engine, opts.Workforce)
	d.tree = tree.New(tree.Settings{
		Engine: engine, Version: cmp.Or(opts.Version, "devel"), Mount: d.workforce,
		PersonSizeLimit: config.PersonSizeLimit, AppSizeLimit: config.AppSizeLimit,
	})
	return d
}

// Site returns the campus's names.
func (d *Directory) Site() *schema.Site { return d.source.Site }
