package site

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/groupsd/groupsd/server/directory"
)

// ReportPath is where a scheduled report is written.
func (s *Site) ReportPath(r directory.ReportSchedule) string {
	return filepath.Join(InFolder(s.Dir, s.Config.Workforce.ReportDir), string(r.Owner), r.File)
}

// WriteReport replaces the file whole, so that its reader never sees half of it.
func (s *Site) WriteReport(r directory.ReportSchedule, result *directory.ReportResult) error {
	path := s.ReportPath(r)
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	temp, err := os.CreateTemp(filepath.Dir(path), ".new-*")
	if err != nil {
		return err
	}
	defer os.Remove(temp.Name())
	if err := errors.Join(result.WriteCSV(temp), temp.Sync(), temp.Close()); err != nil {
		return err
	}
	return os.Rename(temp.Name(), path)
}
