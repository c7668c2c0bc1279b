package site

import (
	"context"
	"errors"
	"reflect"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
	"github.com/groupsd/groupsd/server/push"
)

func (s *Site) newPusher(cfg *config.Config) *push.Pusher {
	return push.New(s.Store, s.Directory, push.Options{Config: cfg.Push, Dir: s.Dir, Zone: cfg.Location(), Log: s.Log})
}

// withPusher runs a task of the site's own pusher, unless its settings are out of date: a
// server would undo what a command did under newer ones.
func (s *Site) withPusher(ctx context.Context, cfg *config.Config, task func(context.Context) (*push.Report, error)) (report *push.Report, err error) {
	if !reflect.DeepEqual(cfg.Push, s.Config.Push) {
		return nil, errors.New("[push] has changed since the server started; try it with 'groupsd push --dry-run', then restart the server")
	}
	err = s.borrowDuty(ctx, push.Name, func(ctx context.Context) (err error) {
		report, err = task(ctx)
		return err
	})
	return report, err
}

// Push brings Active Directory in step. A dry run follows cfg even if that is new.
func (s *Site) Push(ctx context.Context, cfg *config.Config, dryRun bool) (*push.Report, error) {
	if dryRun {
		return s.newPusher(cfg).Reconcile(ctx, true)
	}
	return s.withPusher(ctx, cfg, func(ctx context.Context) (*push.Report, error) { return s.Pusher.Reconcile(ctx, false) })
}
