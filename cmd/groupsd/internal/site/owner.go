package site

import (
	"io/fs"
	"os"
	"path/filepath"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
)

// ClosedToOwner names what only root can read in a data folder that is not root's.
func ClosedToOwner(dir string) (names []string) {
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
