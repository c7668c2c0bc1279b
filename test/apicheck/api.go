package main

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"slices"
	"strings"

	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
)

// api holds the packages of a module that other modules can import, in order of path.
type api []*types.Package

func isInternal(p *types.Package) bool {
	return slices.Contains(strings.Split(p.Path(), "/"), "internal")
}

func loadAPI(folder string) (api, error) {
	loaded, err := packages.Load(&packages.Config{Dir: folder, Mode: packages.NeedName | packages.NeedFiles | packages.NeedTypes}, "./...")
	if err != nil {
		return nil, err
	}
	var a api
	for _, p := range loaded {
		if len(p.Errors) > 0 {
			return nil, p.Errors[0]
		}
		if p.Name != "main" && len(p.GoFiles) > 0 && !isInternal(p.Types) {
			a = append(a, p.Types)
		}
	}
	if len(a) == 0 {
		return nil, fmt.Errorf("%s holds no public package", folder)
	}
	slices.SortFunc(a, func(p, q *types.Package) int { return strings.Compare(p.Path(), q.Path()) })
	return a, nil
}

// exportSuffix follows a package's path in the name of its export data, which keeps
// that name apart from the folder of its sub-packages.
const exportSuffix = ".x"

// write stores the API as a zip archive of export data.
func (a api) write(file string) error {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for _, p := range a {
		entry, err := archive.Create(p.Path() + exportSuffix)
		if err != nil {
			return err
		}
		// An empty file set leaves out positions, which name the writer's folders.
		if err := gcexportdata.Write(entry, token.NewFileSet(), p); err != nil {
			return fmt.Errorf("%s: %w", p.Path(), err)
		}
	}
	return errors.Join(archive.Close(), os.WriteFile(file, data.Bytes(), 0o644))
}

func readAPI(file string) (api, error) {
	archive, err := zip.OpenReader(file)
	if err != nil {
		return nil, fmt.Errorf("reading %s: %w", file, err)
	}
	defer archive.Close()
	var a api
	positions, imports := token.NewFileSet(), map[string]*types.Package{}
	for _, entry := range archive.File {
		data, err := fs.ReadFile(archive, entry.Name)
		if err != nil {
			return nil, fmt.Errorf("reading %s: %w", file, err)
		}
		p, err := gcexportdata.Read(bytes.NewReader(data), positions, imports, strings.TrimSuffix(entry.Name, exportSuffix))
		if err != nil {
			return nil, fmt.Errorf("reading %s: %w", file, err)
		}
		a = append(a, p)
	}
	return a, nil
}
