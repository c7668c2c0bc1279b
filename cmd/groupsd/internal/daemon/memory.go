package daemon

import (
	"context"
	"os"
	"runtime/debug"
)

// serveGCPercent replaces Go's 100. The heap is nearly all the directory, which
// lives long, so room for as much garbage again would double the memory for little gain.
const serveGCPercent = 40

// startMemory tunes the garbage collector, unless GOGC does.
func (s *Server) startMemory() error {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(serveGCPercent)
	}
	s.spawn("memory", func(context.Context) error {
		debug.FreeOSMemory() // what opening the store left behind
		return nil
	})
	return nil
}
