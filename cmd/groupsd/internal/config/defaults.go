package config

import (
	"fmt"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

// The editions of the defaults. A file names its own with the key "defaults", and
// one that names none has the first.
const (
	firstDefaults  = 1
	latestDefaults = 2
)

// newDefault is a default that could stop a working site, so that only the files
// of its edition, or a later one, get it.
type newDefault struct {
	edition int
	// setting is the dotted key, and value its new default as TOML.
	setting, value string
	// purpose follows "to", as in "to hold a run that…". It is empty if a sync
	// tells of the setting, when it meets a row that the setting would change.
	purpose string
}

// newDefaults is also listed in docs/configuration.md.
var newDefaults = []newDefault{
	{2, "guards.max_group_growth_percent", "50", "hold a sync that swells a group"},
	{2, "guards.max_section_members", "2000", "hold a sync that overfills a section"},
	{2, "course.numbers_as_written", "true", ""},
}

// takeNewDefaults gives a Config that has been read from text each new default of
// its edition, and advice on the later ones, unless the text has the setting.
func (c *Config) takeNewDefaults(text []byte) error {
	var file map[string]any
	if err := toml.Unmarshal(text, &file); err != nil {
		return err
	}
	if !hasKey(file, "defaults") {
		c.Defaults = firstDefaults
	}
	if c.Defaults == firstDefaults {
		c.keepFirstSources(file)
	}
	for _, d := range newDefaults {
		switch {
		case hasKey(file, d.setting), d.edition > c.Defaults && d.purpose == "":
		case d.edition > c.Defaults:
			c.advice = append(c.advice, d.advice())
		default:
			if err := toml.NewDecoder(strings.NewReader(d.setting + " = " + d.value)).DisallowUnknownFields().Decode(c); err != nil {
				return fmt.Errorf("the default of %s: %w", d.setting, err)
			}
		}
	}
	return nil
}

// keepFirstSources reads feeds as the first edition does. These defaults are not in
// newDefaults, since only a site with such a source is to be warned of them.
func (c *Config) keepFirstSources(file map[string]any) {
	if !hasKey(file, "feeds.formatted_keys") {
		c.Feeds.FormattedKeys = false // a sync tells of the first key that it would change
	}
	for _, name := range c.SQL.AllowClearText() {
		c.advice = append(c.advice, fmt.Sprintf("SQL Server may send rows in the clear: to require verified TLS, "+
			"add encrypt=true to [sql.%s] url in %s, or put defaults = 2 at its top", name, FileName))
	}
}

// hasKey ignores case, as the decoder does.
func hasKey(table map[string]any, dotted string) bool {
	first, rest, nested := strings.Cut(dotted, ".")
	for key, value := range table {
		if inner, _ := value.(map[string]any); strings.EqualFold(key, first) && (!nested || hasKey(inner, rest)) {
			return true
		}
	}
	return false
}

func (d newDefault) advice() string {
	key := d.setting
	if dot := strings.LastIndex(key, "."); dot >= 0 {
		key = "[" + key[:dot] + "] " + key[dot+1:]
	}
	return fmt.Sprintf("to %s, set %s = %s in %s, or put defaults = %d at its top", d.purpose, key, d.value, FileName, d.edition)
}

// Advice returns a warning for each newer default that the file goes without and does not mention.
func (c *Config) Advice() []string { return c.advice }
