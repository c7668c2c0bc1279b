package cli

import "github.com/spf13/cobra"

// addCompletion adds cobra's own command, and gives it examples like the others.
func addCompletion(root *cobra.Command, args []string) {
	root.InitDefaultCompletionCmd(args...)
	examples := map[string]string{
		"bash":       "  source <(groupsd completion bash)",
		"zsh":        "  source <(groupsd completion zsh)",
		"fish":       "  groupsd completion fish | source",
		"powershell": "  groupsd completion powershell | Out-String | Invoke-Expression",
	}
	for _, cmd := range root.Commands() {
		if cmd.Name() != "completion" {
			continue
		}
		cmd.Example = examples["bash"]
		for _, shell := range cmd.Commands() {
			shell.Example = examples[shell.Name()]
		}
	}
}
