package cli

import (
	"os"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/harmless"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
)

// watchOwner returns a function that warns of what root has since made in another
// user's data folder. A service that runs as that user could not read it, and
// would fail only at its next start or sync.
func (inv *invocation) watchOwner() (warn func()) {
	if inv.served != nil || os.Geteuid() != 0 {
		return func() {}
	}
	before := site.ClosedToOwner(inv.dir())
	return func() {
		made := slices.DeleteFunc(site.ClosedToOwner(inv.dir()), func(name string) bool { return slices.Contains(before, name) })
		if len(made) > 0 {
			dir := harmless.Shell(inv.dir())
			inv.notef("warning: only root can read %s, so a server run by the data folder's owner will fail; mend it with: chown -R --reference=%s %s",
				strings.Join(made, ", "), dir, dir)
		}
	}
}
