package site

import (
	"path/filepath"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
	"github.com/groupsd/groupsd/store/records"
)

// DatabaseFile is the store's name in a data folder.
const DatabaseFile = "groupsd.db"

// RunDir holds what exists only while a server runs.
func RunDir(dir string) string { return filepath.Join(dir, "run") }

// FeedsDir holds the feeds that are files.
func FeedsDir(dir string) string { return filepath.Join(dir, "feeds") }

// InFolder resolves a configured path, which if relative starts from the data folder dir.
func InFolder(dir, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}

func workforceKey(dir string, cfg *config.Config) records.KeyFile {
	return records.KeyFile(InFolder(dir, cfg.Workforce.KeyFile))
}
