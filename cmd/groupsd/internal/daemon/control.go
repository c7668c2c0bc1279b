package daemon

import (
	"context"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/control"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
)

// startControl runs the commands that other processes forward.
func (s *Server) startControl() error {
	l, err := control.Listen(site.RunDir(s.Dir))
	if err != nil {
		return err
	}
	s.spawn("control socket", func(ctx context.Context) error {
		control.Serve(ctx, l, stopGrace, s.opts.RunCommand)
		return nil
	})
	return nil
}
