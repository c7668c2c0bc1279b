package site

import (
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/sync/loader"
)

// loaderStems follows the settings' file, so that a running server keeps a new
// loader's stem free before its first run.
type loaderStems struct {
	dir string

	mu sync.Mutex
	// loaders are those of the last file that was valid, and read is the last that was tried.
	loaders loader.Config
	read    fs.FileInfo
}

func (s *loaderStems) LoaderOf(id schema.GroupID) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	now, err := os.Stat(filepath.Join(s.dir, config.FileName))
	if err == nil && (s.read == nil || now.Size() != s.read.Size() || !now.ModTime().Equal(s.read.ModTime())) {
		if cfg, err := config.Load(s.dir); err == nil {
			s.loaders = cfg.Loaders
		}
		s.read = now
	}
	return s.loaders.LoaderOf(id)
}
