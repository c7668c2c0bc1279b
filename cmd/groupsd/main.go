// Groupsd is a university groups directory. It builds groups from campus feeds,
// lets people keep their own, and serves them over LDAP under privacy rules.
package main

import (
	"os"
	"runtime/debug"
	_ "time/tzdata"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/cli"
)

// release is set by the linker: -X main.release=v1.0.0.
var release string

func main() { os.Exit(program().Main()) }

func program() cli.Program { return cli.Program{Version: version(), Commands: commands()} }

func version() string {
	if info, ok := debug.ReadBuildInfo(); release == "" && ok {
		return info.Main.Version
	}
	return release
}
