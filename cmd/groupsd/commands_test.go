package main

import (
	"errors"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

var (
	// exampleCall is the arguments of one groupsd in an example, up to a pipe, redirection or comment.
	exampleCall = regexp.MustCompile(`(?m)(?:^ *|\| |\()groupsd((?: +(?:'[^']*'|"[^"]*"|\$\([^)]*\)|[^\s|<>#()])+?)*) *(?:$|[|<>#)])`)
	exampleWord = regexp.MustCompile(`(?:'[^']*'|"[^"]*"|\$\([^)]*\)|\S)+`)
)

func TestEveryCommandShowsAnExampleThatParses(t *testing.T) {
	var check func(*cobra.Command)
	check = func(cmd *cobra.Command) {
		calls := exampleCall.FindAllStringSubmatch(strings.ReplaceAll(cmd.Example, "\\\n", " "), -1)
		if cmd.Short == "" || len(calls) == 0 || !strings.Contains(cmd.Example, cmd.CommandPath()) {
			t.Errorf("%s needs a summary and an example of itself", cmd.CommandPath())
		}
		for _, call := range calls {
			if err := parseExample(call[1]); err != nil {
				t.Errorf("the help of %s has groupsd%s: %v", cmd.CommandPath(), call[1], err)
			}
		}
		for _, sub := range cmd.Commands() {
			check(sub)
		}
	}
	check(program().Tree())
}

func parseExample(line string) error {
	words := exampleWord.FindAllString(line, -1)
	for i, word := range words {
		words[i] = strings.Trim(word, `'"`)
	}
	cmd, rest, err := program().Tree().Find(words)
	if err != nil {
		return err
	}
	if cmd.HasSubCommands() {
		return errors.New("no such command")
	}
	return errors.Join(cmd.ParseFlags(rest), cmd.ValidateArgs(cmd.Flags().Args()), cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
}
