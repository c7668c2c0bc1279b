package main

import (
	"context"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"
)

// serveGCPercent replaces Go's 100. The heap is nearly all the directory, which
// lives long, so room for as much garbage again would double the memory for little gain.
const serveGCPercent = 40

// memoryService tunes the garbage collector, unless GOGC does.
func memoryService(*cobra.Command) func(*server) error {
	return func(s *server) error {
		if os.Getenv("GOGC") == "" {
			debug.SetGCPercent(serveGCPercent)
		}
		s.spawn("memory", func(context.Context) error {
			debug.FreeOSMemory() // what opening the store left behind
			return nil
		})
		return nil
	}
}
