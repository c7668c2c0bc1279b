package main

import (
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// files holds the Go source of a module's packages, by folder.
type files map[string]string

const (
	viewType = `
		type View struct{ Name string; Kind Kind }
		func (*View) Close() error { return nil }
		type Kind int
		const Person Kind = 1
		type Sink interface{ Take(*View) }`
	setType = `
		type Set[T any] struct{}
		func (Set[T]) Has(T) bool { return false }`
	server = `
		import "example.edu/m/front"
		func Serve(*front.View) {}`
)

var release = files{
	"front": `
		import "example.edu/m/internal/set"
		type Numbers = set.Set[int]
		func Open() *View { return nil }` + viewType,
	"internal/set": setType,
	"server":       server,
}

// moved is the release with its types in an internal package, and one renamed there.
var moved = files{
	"front": `
		import ("example.edu/m/front/internal/room"; "example.edu/m/internal/set")
		type (View = room.Window; Kind = room.Kind; Sink = room.Sink; Numbers = set.Set[int])
		const Person = room.Person
		func Open() *View { return nil }`,
	"front/internal/room": strings.ReplaceAll(viewType, "View", "Window"),
	"internal/set":        setType,
	"server":              server,
}

func (f files) with(folder, old, replacement string) files {
	f = maps.Clone(f)
	f[folder] = strings.Replace(f[folder], old, replacement, 1)
	return f
}

func (f files) module(t *testing.T) string {
	t.Helper()
	root := t.TempDir()
	write := func(name, text string) {
		path := filepath.Join(root, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	write("go.mod", "module example.edu/m\ngo 1.26\n")
	for folder, source := range f {
		if source != "" {
			write(folder+"/source.go", "package "+filepath.Base(folder)+"\n"+source)
		}
	}
	return root
}

func TestCheck(t *testing.T) {
	const room = "front/internal/room"
	cases := map[string]struct {
		current files
		want    string // part of the complaint; empty if there must be none
	}{
		"release":          {release, ""},
		"moved":            {moved, ""},
		"field added":      {moved.with(room, "Name string", "Name, Title string"), ""},
		"function removed": {release.with("front", "func Open", "func open"), "Open: removed"},
		"package removed":  {moved.with("server", server, ""), "example.edu/m/server: removed"},
		"alias removed":    {moved.with("front", "Sink = room.Sink; ", ""), "Sink: removed"},
		"method removed":   {moved.with(room, "Close", "close"), "Close: removed"},
		"field removed":    {moved.with(room, "Name string; ", ""), "Name: removed"},
		"field retyped":    {moved.with(room, "Name string", "Name int"), "Name: changed from string to int"},
		"constant changed": {moved.with(room, "= 1", "= 2"), "Person: value changed"},
		"interface grown":  {moved.with(room, "Take(", "Flush(); Take("), "Flush: added"},
		"generic method":   {moved.with("internal/set", "Has", "Holds"), "Has: removed"},
		"other type taken": {moved.with("server", "*front.View", "*front.Kind"), "Serve: changed"},
		"does not compile": {moved.with(room, "type Kind int", ""), "Kind"},
	}
	// The next release is recorded with the aliases in it, and must serve as well.
	for base, recorded := range map[string]files{"plain": release, "aliased": moved} {
		file := filepath.Join(t.TempDir(), "api.zip")
		if err := record(recorded.module(t), file); err != nil {
			t.Fatal(err)
		}
		for name, c := range cases {
			t.Run(base+"/"+name, func(t *testing.T) {
				err := check(c.current.module(t), file)
				if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
					t.Errorf("got %v, want %q", err, c.want)
				}
			})
		}
	}
}
