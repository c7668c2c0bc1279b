package api

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"testing"
)

func TestDescriptionHasExactlyTheRoutes(t *testing.T) {
	var document struct {
		Paths map[string]map[string]json.RawMessage
	}
	if err := json.Unmarshal(description, &document); err != nil {
		t.Fatal(err)
	}
	var described []string
	for path, item := range document.Paths {
		delete(item, "parameters")
		for method := range item {
			described = append(described, strings.ToUpper(method)+" "+path)
		}
	}
	slices.Sort(described)
	if served := slices.Sorted(maps.Keys(routes())); !slices.Equal(described, served) {
		t.Errorf("described %q\nserved %q", described, served)
	}
}
