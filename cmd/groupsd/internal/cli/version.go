package cli

import (
	"runtime"

	"github.com/spf13/cobra"
)

// Version is the command "groupsd version".
func Version(inv *invocation) *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version",
		Example: "  groupsd version",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			inv.linef("groupsd %s (%s, %s/%s)", inv.program.Version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
			return nil
		},
	}
}
