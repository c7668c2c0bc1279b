package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
)

// watchOwner returns a function that warns of what root has since made in another
// user's data folder. A service that runs as that user could not read it, and
// would fail only at its next start or sync.
func (inv *invocation) watchOwner() (warn func()) {
	if inv.served != nil || os.Geteuid() != 0 {
		return func() {}
	}
	before := closedToOwner(inv.dir())
	return func() {
		made := slices.DeleteFunc(closedToOwner(inv.dir()), func(name string) bool { return slices.Contains(before, name) })
		if len(made) > 0 {
			dir := shellWords(inv.dir())
			inv.notef("warning: only root can read %s, so a server run by the data folder's owner will fail; mend it with: chown -R --reference=%s %s",
				strings.Join(made, ", "), dir, dir)
		}
	}
}

// closedToOwner names what only root can read in a data folder that is not root's.
func closedToOwner(dir string) (names []string) {
	if info, err := os.Stat(dir); err != nil || belongsToRoot(info) {
		return nil
	}
	if _, err := os.Stat(filepath.Join(dir, config.FileName)); err != nil {
		return nil
	}
	for _, pattern := range []string{"*", "certs/*"} {
		matches, _ := fs.Glob(os.DirFS(dir), pattern) // fails only for a bad pattern
		for _, name := range matches {
			info, err := os.Lstat(filepath.Join(dir, name))
			if err == nil && belongsToRoot(info) && info.Mode()&0o044 == 0 && name != "lost+found" {
				names = append(names, name)
			}
		}
	}
	return names
}
