package main

import (
	"go/types"
	"slices"

	"golang.org/x/exp/apidiff"
)

// breaks lists the incompatible changes from one API to the next. It alters both.
func breaks(released, current api) []string {
	released.adoptAliased()
	current.adoptAliased()
	var found []string
	for _, old := range released {
		i := slices.IndexFunc(current, func(p *types.Package) bool { return p.Path() == old.Path() })
		if i < 0 {
			found = append(found, old.Path()+": removed")
			continue
		}
		for _, change := range apidiff.Changes(old, current[i]).Changes {
			if !change.Compatible {
				found = append(found, old.Path()+": "+change.Message)
			}
		}
	}
	return found
}

// adoptAliased gives each internal type that has a public alias the package and
// name of that alias, which is all that other modules know it by. Apidiff compares
// the fields and methods of a package's own types, but only the names of others.
func (a api) adoptAliased() {
	for _, p := range a {
		for _, name := range p.Scope().Names() {
			alias, ok := p.Scope().Lookup(name).(*types.TypeName)
			if !ok || !alias.Exported() {
				continue
			}
			named, ok := types.Unalias(alias.Type()).(*types.Named)
			if !ok {
				continue
			}
			declared := named.Origin().Obj()
			if declared.Pkg() == nil || !isInternal(declared.Pkg()) {
				continue
			}
			if named != named.Origin() {
				// The alias names one instance; the generic type has no public name.
				name = "_" + declared.Name()
			}
			*declared = *types.NewTypeName(declared.Pos(), p, name, declared.Type())
		}
	}
}
