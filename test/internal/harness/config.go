package harness

import (
	"strings"

	"github.com/pelletier/go-toml/v2"
)

// Configure sets one key of groupsd.toml, such as "certs.client_cas", to any
// value that TOML can hold. The file loses its comments.
func (s *Site) Configure(key string, value any) {
	s.t.Helper()
	path, settings := s.Path("groupsd.toml"), map[string]any{}
	if err := toml.Unmarshal([]byte(ReadFile(s.t, path)), &settings); err != nil {
		s.t.Fatal(err)
	}
	table, names := settings, strings.Split(key, ".")
	for _, name := range names[:len(names)-1] {
		inner, ok := table[name].(map[string]any)
		if !ok {
			inner = map[string]any{}
			table[name] = inner
		}
		table = inner
	}
	table[names[len(names)-1]] = value
	text, err := toml.Marshal(settings)
	if err != nil {
		s.t.Fatal(err)
	}
	WriteFile(s.t, path, string(text))
}
