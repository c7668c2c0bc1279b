package loader

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/sync/schedule"
)

// Config is the [loaders] section of the configuration, by the loaders' names.
type Config map[string]Settings

// Settings are those of one loader.
type Settings struct {
	Stem schema.GroupID `toml:"stem"`
	// Classification is restricted if it is empty.
	Classification string `toml:"classification"`
	// Viewers are the groups whose members view the loader's.
	Viewers []schema.GroupID `toml:"viewers"`
	// Notice follows each group's description.
	Notice string `toml:"notice"`
	// PathSeparator, if set, splits a group's name into components of its ID.
	PathSeparator string `toml:"path_separator"`
	// Schedule, if set, takes the place of the site's.
	Schedule string `toml:"schedule"`
}

var (
	nameForm = regexp.MustCompile(`^[a-z][a-z0-9_-]{0,39}$`)
	// takenNames are the other jobs, and the words that stand where a job's name does.
	takenNames = []string{"people", "employee", "course", "workforce", "push", "sync", Folder}
)

// Check names the first setting that is wrong.
func (c Config) Check(site *schema.Site) error {
	names := slices.Sorted(maps.Keys(c))
	for i, name := range names {
		if !nameForm.MatchString(name) || slices.Contains(takenNames, name) {
			return fmt.Errorf("[loaders] %.60q cannot name a loader: use up to 40 of a-z 0-9 - _, starting with a letter, and none of %s",
				name, strings.Join(takenNames, ", "))
		}
		if err := c[name].check(site); err != nil {
			return fmt.Errorf("[loaders.%s] %w", name, err)
		}
		for _, other := range names[:i] {
			if overlap(c[name].Stem, c[other].Stem) {
				return fmt.Errorf("[loaders.%s] stem %s overlaps %s, that of the loader %s", name, c[name].Stem, c[other].Stem, other)
			}
		}
	}
	return nil
}

// LoaderOf names the loader that id is the stem of, or stands under. It returns "" if there is none.
func (c Config) LoaderOf(id schema.GroupID) string {
	for name, s := range c {
		if id.Within(s.Stem) {
			return name
		}
	}
	return ""
}

func overlap(a, b schema.GroupID) bool { return a.Within(b) || b.Within(a) }

func (s Settings) check(site *schema.Site) error {
	if s.Stem == "" {
		return errors.New("stem is not set")
	}
	if err := checkID(s.Stem); err != nil {
		return fmt.Errorf("stem: %w", err)
	}
	if whose := keeperOf(site, s.Stem); whose != "" {
		return fmt.Errorf("stem: %s is kept for %s; use one such as %s", s.Stem, whose, site.Stem().Child("major"))
	}
	for _, id := range s.Viewers {
		if err := checkID(id); err != nil {
			return fmt.Errorf("viewers: %w", err)
		}
	}
	if _, err := s.classification(); err != nil {
		return fmt.Errorf("classification: %w", err)
	}
	times := schedule.DefaultConfig()
	times.Cron = s.Schedule
	if err := times.Validate(); err != nil {
		return fmt.Errorf("schedule: %w", err)
	}
	return nil
}

func checkID(id schema.GroupID) error {
	parsed, err := schema.ParseGroupID(string(id))
	if err == nil && parsed != id {
		err = fmt.Errorf("write %q as %q", id, parsed)
	}
	return err
}

// keeperOf tells who else makes groups at or under a stem, or returns "".
func keeperOf(site *schema.Site, stem schema.GroupID) string {
	unit, underOrg := strings.CutPrefix(string(stem), string(site.OrgStem())+"_")
	switch {
	case stem.Within(schema.PersonalStem):
		return "people's own groups"
	case stem.Within(schema.CourseStem):
		return "the course job"
	case stem == site.Stem():
		return "the whole institution"
	case stem == site.OrgStem(), underOrg && '0' <= unit[0] && unit[0] <= '9':
		return "the employee job"
	}
	for affiliation := range schema.AllAffiliations.Each() {
		if stem.Within(site.AffiliationGroup(affiliation)) {
			return "the people job"
		}
	}
	return ""
}

func (s Settings) classification() (schema.Classification, error) {
	if s.Classification == "" {
		return schema.Restricted, nil
	}
	return schema.ParseClassification(s.Classification)
}
