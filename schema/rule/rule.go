// Package rule evaluates the expressions that define rule groups.
package rule

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/vm"

	"github.com/groupsd/groupsd/schema"
)

// MaxLength bounds an expression's source text, in bytes, and so the depth of
// its parsing. A site sets a lower limit for new rules.
const MaxLength = 64 << 10

// memoryBudget bounds what ranges and builtins may build for one person.
const memoryBudget = 10_000

// Rule is a compiled expression. It is not safe for concurrent use.
type Rule struct {
	program *vm.Program
	machine vm.VM
	row     row
	texts   texts
	// former holds, by present NetID, the earlier one by which the rule names someone.
	former map[schema.NetID]schema.NetID
}

// row is what an expression sees: the people feed's columns by their names.
type row struct {
	NetID               string   `expr:"netid"`
	Type                string   `expr:"netid_type"`
	Owners              []string `expr:"owners"`
	GivenName           string   `expr:"given_name"`
	FamilyName          string   `expr:"family_name"`
	Mail                string   `expr:"mail"`
	Phone               string   `expr:"phone"`
	Address             string   `expr:"address"`
	Title               string   `expr:"title"`
	Department          string   `expr:"department"`
	WorkerType          string   `expr:"worker_type"`
	WorkerStatus        string   `expr:"worker_status"`
	Contingent          bool     `expr:"contingent"`
	Retired             bool     `expr:"retired"`
	AcademicAppointment bool     `expr:"academic_appointment"`
	AcademicAffiliate   bool     `expr:"academic_affiliate"`
	Sponsored           string   `expr:"sponsored"`
	StudentLevel        string   `expr:"student_level"`
	StudentStatus       string   `expr:"student_status"`
	SemestersCompleted  int      `expr:"semesters_completed"`
	Suppression         int      `expr:"suppression"`
	Affiliations        []string `expr:"affiliations"`

	Column func(name string) (string, error) `expr:"column"`
}

// Compile checks source, such as `department == "Physics" && !retired`. An
// unknown name is an error, so that a misspelling cannot empty a group.
func Compile(source string) (*Rule, error) {
	if len(source) > MaxLength {
		return nil, fmt.Errorf("the rule is longer than %d bytes", MaxLength)
	}
	var spelling affiliationCheck
	quoted := texts{}
	program, err := expr.Compile(source, expr.Env(&row{}), expr.AsBool(), expr.MaxNodes(MaxLength), expr.Patch(&spelling), expr.Patch(quoted),
		expr.DisableBuiltin("now"), expr.DisableBuiltin("repeat"))
	if err = cmp.Or(err, spelling.err); err != nil {
		return nil, fmt.Errorf("the rule is not valid: %w", err)
	}
	return &Rule{program: program, machine: vm.VM{MemoryBudget: memoryBudget}, texts: quoted}, nil
}

// texts gathers the string literals of an expression.
type texts map[string]bool

func (t texts) Visit(node *ast.Node) {
	if text, ok := (*node).(*ast.StringNode); ok {
		t[text.Value] = true
	}
}

// Names reports whether source is a valid rule that quotes id.
func Names(source string, id schema.NetID) bool {
	if !strings.Contains(source, string(id)) {
		return false
	}
	r, err := Compile(source)
	return err == nil && r.texts[string(id)]
}

// FollowRenames makes a NetID that the rule quotes go on meaning someone who has
// changed it, unless the rule quotes the new one too. present gives today's form of a NetID.
func (r *Rule) FollowRenames(present func(schema.NetID) schema.NetID) {
	r.former = map[schema.NetID]schema.NetID{}
	for _, text := range slices.Sorted(maps.Keys(r.texts)) {
		if now := present(schema.NetID(text)); !r.texts[string(now)] {
			r.former[now] = schema.NetID(text)
		}
	}
}

// affiliationCheck finds a test such as `"students" in affiliations`, which no one could pass.
type affiliationCheck struct{ err error }

func (c *affiliationCheck) Visit(node *ast.Node) {
	test, ok := (*node).(*ast.BinaryNode)
	if !ok || test.Operator != "in" {
		return
	}
	word, isWord := test.Left.(*ast.StringNode)
	list, isName := test.Right.(*ast.IdentifierNode)
	if names := schema.AllAffiliations.Names(); isWord && isName && list.Value == "affiliations" && !slices.Contains(names, word.Value) {
		c.err = fmt.Errorf("%.40q is not an affiliation: use %s", word.Value, strings.Join(names, ", "))
	}
}

// Matches reports whether p belongs in the rule's group.
func (r *Rule) Matches(p *schema.Person) (bool, error) {
	r.row = row{
		NetID: string(cmp.Or(r.former[p.NetID], p.NetID)), Type: p.Type, Owners: strings.Fields(p.Owners),
		GivenName: p.GivenName, FamilyName: p.FamilyName, Mail: p.Mail, Phone: p.Phone, Address: p.Address,
		Title: p.Title, Department: p.Department, WorkerType: p.WorkerType, WorkerStatus: p.WorkerStatus,
		Contingent: p.Contingent, Retired: p.Retired,
		AcademicAppointment: p.AcademicAppointment, AcademicAffiliate: p.AcademicAffiliate,
		Sponsored: p.Sponsored, StudentLevel: p.StudentLevel, StudentStatus: p.StudentStatus,
		SemestersCompleted: p.SemestersCompleted, Suppression: int(p.Suppression),
		Affiliations: p.Affiliations.Names(), Column: columnOf(p),
	}
	result, err := r.machine.Run(r.program, &r.row)
	if err != nil {
		return false, fmt.Errorf("the rule fails for %s: %w", p.NetID, err)
	}
	matches, ok := result.(bool)
	if !ok {
		return false, fmt.Errorf("the rule gives neither true nor false for %s", p.NetID)
	}
	return matches, nil
}

// columnOf fails for a column that is not kept, which would otherwise be empty for everyone.
func columnOf(p *schema.Person) func(string) (string, error) {
	return func(name string) (string, error) {
		value, found := p.Extra.Lookup(name)
		if !found {
			return "", fmt.Errorf("the column %.40q is not kept: list it in [people] extra_columns, and sync", name)
		}
		return value, nil
	}
}

// Columns returns the names that an expression can use.
func Columns() (names []string) {
	for _, field := range reflect.VisibleFields(reflect.TypeFor[row]()) {
		if name := field.Tag.Get("expr"); name != "" && field.Type.Kind() != reflect.Func {
			names = append(names, name)
		}
	}
	return names
}
