package site

import (
	"fmt"
	"path/filepath"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
	"github.com/groupsd/groupsd/store"
)

// siteNames are the settings that the stored data depends on.
type siteNames struct{ Domain, InstitutionStem string }

const namesKey = "names"

var siteTable = store.NewTable[siteNames]("site")

func namesOf(cfg *config.Config) siteNames {
	return siteNames{cfg.Site().Domain(), string(cfg.Site().Stem())}
}

// checkNames refuses a configuration under which every DN would change, and the
// viewer rules would look for other groups.
func (s *Site) checkNames(cfg *config.Config) error {
	return checkStoredNames(s.Dir, s.Store.Snapshot(), cfg)
}

func checkStoredNames(dir string, snap *store.Snapshot, cfg *config.Config) error {
	stored, found, err := siteTable.Get(snap, namesKey)
	switch {
	case err != nil:
		return err
	case !found:
		return fmt.Errorf("init did not finish in %s; empty the folder and run it again", dir)
	case stored != namesOf(cfg):
		return fmt.Errorf("%s: the database was made with domain = %q and institution_stem = %q, which cannot change; put them back",
			filepath.Join(dir, config.FileName), stored.Domain, stored.InstitutionStem)
	}
	return nil
}

// adoptNames gives cfg the names of a database that came from elsewhere.
func adoptNames(cfg *config.Config, snap *store.Snapshot) error {
	names, _, err := siteTable.Get(snap, namesKey)
	cfg.Domain, cfg.InstitutionStem = names.Domain, names.InstitutionStem
	return err
}

// loadConfigFor reads the settings in dir, which must suit the data in snap.
func loadConfigFor(dir string, snap *store.Snapshot) (*config.Config, error) {
	cfg, err := config.Load(dir)
	if err != nil {
		return nil, err
	}
	return cfg, checkStoredNames(dir, snap, cfg)
}
