package main

import (
	"context"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/control"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
)

// controlService runs the commands that other processes forward.
func controlService(*cobra.Command) func(*server) error {
	return func(s *server) error {
		l, err := control.Listen(site.RunDir(s.Dir))
		if err != nil {
			return err
		}
		s.spawn("control socket", func(ctx context.Context) error {
			control.Serve(ctx, l, stopGrace, s.runForwarded)
			return nil
		})
		return nil
	}
}

func (s *server) runForwarded(ctx context.Context, req control.Request, streams control.Streams) (result control.Result) {
	defer func() {
		if cause := recover(); cause != nil {
			s.Log.Error().Any("panic", cause).Bytes("stack", debug.Stack()).Msg("a command panicked")
			result = control.Result{Status: exitFailed, Message: "the command met an internal error; the server's log has the cause"}
		}
	}()
	inv := &invocation{Request: req, Streams: streams, served: s.Site}
	return inv.execute(ctx)
}
