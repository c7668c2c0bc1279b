package formula

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/expr-lang/expr/ast"
)

const (
	columnFunc = "column"
	lookupFunc = "lookup"
	todayFunc  = "today"
	// mapFunc stands for indexing a map, so that a missing key can be named. No formula can spell it.
	mapFunc = "a map"
)

// reads lists what a formula reads, and turns each column's name into a call,
// so that a bad cell fails only an expression that gets as far as reading it.
type reads struct {
	formula *Formula
	// variables are declared by let, and callees are the places where a function is named.
	variables map[string]bool
	callees   map[int]bool
	err       error
}

func newReads(f *Formula, root ast.Node) *reads {
	r := &reads{formula: f, variables: map[string]bool{}, callees: map[int]bool{}}
	ast.Find(root, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.VariableDeclaratorNode:
			r.variables[node.Name] = true
		case *ast.CallNode:
			r.callees[node.Callee.Location().From] = true
		}
		return false
	})
	return r
}

func (r *reads) Visit(node *ast.Node) {
	switch n := (*node).(type) {
	case *ast.IdentifierNode:
		if !r.variables[n.Value] && !r.callees[n.Location().From] {
			r.formula.Columns = append(r.formula.Columns, Column{Name: n.Value})
			ast.Patch(node, &ast.CallNode{Callee: &ast.IdentifierNode{Value: columnFunc}, Arguments: []ast.Node{&ast.StringNode{Value: n.Value}}})
		}
	case *ast.MemberNode:
		if _, literal := n.Node.(*ast.MapNode); literal && !n.Method && !n.Optional {
			ast.Patch(node, &ast.CallNode{Callee: &ast.IdentifierNode{Value: mapFunc}, Arguments: []ast.Node{n.Node, n.Property}})
		}
	case *ast.CallNode:
		if callee, named := n.Callee.(*ast.IdentifierNode); named {
			r.err = cmp.Or(r.err, r.call(callee.Value, n.Arguments))
		}
	}
}

func (r *reads) call(name string, args []ast.Node) error {
	quoted := func(i int) string {
		if i < len(args) {
			if text, ok := args[i].(*ast.StringNode); ok {
				return text.Value
			}
		}
		return ""
	}
	switch name {
	case columnFunc:
		if quoted(0) == "" {
			return errors.New(`write column("NAME") or column("NAME", default)`)
		}
		r.formula.Columns = append(r.formula.Columns, Column{Name: quoted(0), Optional: len(args) > 1})
	case lookupFunc:
		l := Lookup{Table: quoted(0), Key: quoted(1), Column: quoted(3)}
		if l.Table == "" || l.Key == "" || l.Column == "" {
			return errors.New(`write lookup("FILE", "KEY_COLUMN", value, "COLUMN"), with the three names in quotes`)
		}
		r.formula.Lookups = append(r.formula.Lookups, l)
	case todayFunc:
	default:
		return fmt.Errorf("%.40s is not a function", name)
	}
	return nil
}
