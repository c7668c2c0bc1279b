package cli

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/harmless"
)

// print writes a result as it is. A failure to do so fails the command when it ends.
func (inv *invocation) print(text string) {
	_, err := io.WriteString(inv.Stdout, text)
	inv.outputErr = cmp.Or(inv.outputErr, err)
}

// linef writes one line of a result, made harmless, and its line feed.
func (inv *invocation) linef(format string, args ...any) {
	inv.print(harmless.Line(fmt.Sprintf(format, args...)) + "\n")
}

// notef is like linef, for progress and warnings on standard error.
func (inv *invocation) notef(format string, args ...any) {
	fmt.Fprintln(inv.Stderr, harmless.Line(fmt.Sprintf(format, args...)))
}

// table writes rows in aligned columns, each cell made harmless.
func (inv *invocation) table(rows [][]string) {
	var aligned strings.Builder
	w := tabwriter.NewWriter(&aligned, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		for _, cell := range row {
			fmt.Fprint(w, harmless.Line(cell), "\t")
		}
		fmt.Fprintln(w)
	}
	w.Flush()
	out := bufio.NewWriter(inv.Stdout)
	for line := range strings.Lines(aligned.String()) {
		fmt.Fprintln(out, strings.TrimRight(line, " \n"))
	}
	inv.outputErr = cmp.Or(inv.outputErr, out.Flush())
}

// printJSON writes a result as JSON.
func (inv *invocation) printJSON(v any) error {
	var document strings.Builder
	encoder := json.NewEncoder(&document)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(v); err != nil {
		return err
	}
	inv.print(harmless.JSON(document.String()))
	return nil
}

// jsonFlag adds --json to cmd.
func jsonFlag(cmd *cobra.Command) *bool {
	return cmd.Flags().Bool("json", false, "print the result as JSON")
}

// listing gives cmd --json, and has it print what list returns.
func listing[T any](inv *invocation, cmd *cobra.Command, none string, header []string, list func(*session) ([]T, error), row func(*session, T) []string) *cobra.Command {
	asJSON := jsonFlag(cmd)
	cmd.Args = cobra.NoArgs
	cmd.RunE = inv.onSite(func(s *session, _ []string) error {
		items, err := list(s)
		if err != nil {
			return err
		}
		return printList(s, *asJSON, none, header, items, row)
	})
	return cmd
}

// printList prints items as JSON or as a table, or notes that there are none.
func printList[T any](s *session, asJSON bool, none string, header []string, items []T, row func(*session, T) []string) error {
	switch {
	case asJSON:
		return s.printJSON(items)
	case len(items) == 0:
		s.notef("%s", none)
		return nil
	}
	rows := [][]string{header}
	for _, item := range items {
		rows = append(rows, row(s, item))
	}
	s.table(rows)
	return nil
}

func joined[T ~string](names []T, between string) string {
	texts := make([]string, len(names))
	for i, name := range names {
		texts[i] = string(name)
	}
	return strings.Join(texts, between)
}
