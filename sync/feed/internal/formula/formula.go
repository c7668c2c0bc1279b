// Package formula evaluates the expressions that filter a feed's rows and compute its columns.
package formula

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"
	"github.com/expr-lang/expr/vm"
)

// memoryBudget bounds what ranges and builtins may build for one row.
const memoryBudget = 10_000

// Column is one place where a formula reads the row.
type Column struct {
	Name string
	// Optional is set if the formula gives a value for a source that lacks the column.
	Optional bool
}

// Lookup is one place where a formula reads another table.
type Lookup struct{ Table, Key, Column string }

// Row is what a formula is evaluated on.
type Row interface {
	// Cell reports false if the source lacks the column.
	Cell(name string) (text string, found bool, err error)
	// Lookup reports false if it is sure that no row has the key.
	Lookup(l Lookup, key string) (text string, found bool, err error)
	Today() time.Time
}

// Formula is a compiled expression. It is not safe for concurrent use.
type Formula struct {
	// Columns and Lookups are all that it can read. A lookup comes after those in its arguments.
	Columns []Column
	Lookups []Lookup

	program *vm.Program
	machine vm.VM
	row     Row
	// miss tells of the last key that a map lacked for this row. By itself that is no failure, since ?? may follow.
	miss error
}

// CompileTest checks an expression that gives true or false.
func CompileTest(source string) (*Formula, error) {
	// expr.AsBool would make false of nothing, and so drop a row that cannot be judged.
	f, err := Compile(source)
	if err != nil {
		return nil, err
	}
	if t := f.program.Node().Type(); t.Kind() != reflect.Bool && t.Kind() != reflect.Interface {
		return nil, errNotBool
	}
	return f, nil
}

var errNotBool = errors.New("it gives neither true nor false")

// Compile checks an expression that gives a cell.
func Compile(source string) (*Formula, error) {
	tree, err := parser.Parse(source)
	if err != nil {
		return nil, oneLine(err)
	}
	f := &Formula{machine: vm.VM{MemoryBudget: memoryBudget}}
	reads := newReads(f, tree.Node)
	f.program, err = expr.Compile(source, expr.Env(struct{}{}), expr.Patch(reads),
		expr.DisableBuiltin("now"), expr.DisableBuiltin("repeat"),
		expr.Function(columnFunc, f.column, new(func(string) string), new(func(string, string) string)),
		expr.Function(lookupFunc, f.lookup, new(func(string, string, string, string) string), new(func(string, string, string, string, string) string)),
		expr.Function(mapFunc, f.pick, new(func(map[string]any, string) any)),
		expr.Function(todayFunc, f.today, new(func() string)))
	if err = cmp.Or(reads.err, err); err != nil {
		return nil, oneLine(err)
	}
	return f, nil
}

// oneLine drops the picture of the source that expr draws under its messages.
func oneLine(err error) error {
	if fault, ok := errors.AsType[*file.Error](err); ok {
		return errors.New(fault.Message)
	}
	return err
}

func (f *Formula) column(args ...any) (any, error) {
	text, found, err := f.row.Cell(fmt.Sprint(args[0]))
	if err == nil && !found {
		return args[len(args)-1], nil
	}
	return text, err
}

func (f *Formula) lookup(args ...any) (any, error) {
	var texts [5]string
	for i, arg := range args {
		var isText bool
		if texts[i], isText = arg.(string); !isText {
			return nil, fmt.Errorf("argument %d of lookup is not text", i+1)
		}
	}
	l, key := Lookup{Table: texts[0], Key: texts[1], Column: texts[3]}, texts[2]
	switch text, found, err := f.row.Lookup(l, key); {
	case found || err != nil:
		return text, err
	case len(args) == len(texts):
		return texts[4], nil
	}
	return nil, fmt.Errorf("%s has no row whose %s is %.60q", l.Table, l.Key, key)
}

func (f *Formula) pick(args ...any) (any, error) {
	entries, _ := args[0].(map[string]any)
	key, isText := args[1].(string)
	if !isText {
		return nil, errors.New("a map's key is not text")
	}
	value, found := entries[key]
	if !found {
		f.miss = fmt.Errorf("a map lacks the key %.60q", key)
	}
	return value, nil
}

func (f *Formula) today(...any) (any, error) { return f.row.Today().Format(time.DateOnly), nil }

func (f *Formula) run(row Row) (any, error) {
	f.row, f.miss = row, nil
	result, err := f.machine.Run(f.program, struct{}{})
	switch {
	case f.miss != nil && err != nil:
		return nil, fmt.Errorf("%w, and then: %w", f.miss, oneLine(err))
	case f.miss != nil && result == nil:
		return nil, f.miss
	}
	return result, oneLine(err)
}

// Test evaluates a formula from [CompileTest]. Its error may quote cells.
func (f *Formula) Test(row Row) (bool, error) {
	result, err := f.run(row)
	passes, isBool := result.(bool)
	if err == nil && !isBool {
		err = errNotBool
	}
	return passes, err
}

// Text evaluates a formula from [Compile]. Its error may quote cells.
func (f *Formula) Text(row Row) (string, error) {
	result, err := f.run(row)
	if err != nil {
		return "", err
	}
	switch result := result.(type) {
	case string:
		return strings.ToValidUTF8(result, "\ufffd"), nil
	case bool:
		if result {
			return "Y", nil
		}
		return "N", nil
	case int:
		return strconv.Itoa(result), nil
	case float64:
		if !math.IsNaN(result) && !math.IsInf(result, 0) {
			return strconv.FormatFloat(result, 'f', -1, 64), nil
		}
	case time.Time:
		return result.Format(time.DateOnly), nil
	case nil:
		return "", errors.New("it gives nothing")
	}
	return "", errors.New("it gives no text, number, flag or date")
}
