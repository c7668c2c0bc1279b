package harness

import (
	"os/exec"
	"testing"

	"github.com/groupsd/groupsd/internal/need"
)

// Mounts maps each of a program's fixed paths to the file or folder that stands in for it.
type Mounts map[string]string

// Command prepares a program to run in a mount namespace of its own, with the stand-ins.
func (m Mounts) Command(t testing.TB, program string, args ...string) *exec.Cmd {
	t.Helper()
	unshare := need.Program(t, "unshare", "util-linux")
	if Run(t, Command(unshare, "--mount", "true")).Status != 0 {
		need.Skip(t, program+" needs a mount namespace, which this user may not make")
	}
	const script = `while [ "$1" != -- ]; do mount -n --bind "$1" "$2"; shift 2; done; shift; exec "$@"`
	cmd := Command(unshare, "--mount", "--propagation=private", "sh", "-ec", script, "sh")
	for fixed, standIn := range m {
		cmd.Args = append(cmd.Args, standIn, fixed)
	}
	cmd.Args = append(append(cmd.Args, "--", program), args...)
	return cmd
}
