package main

import "github.com/spf13/cobra"

// commands lists the top-level commands, each made in a file of its name. A
// command that needs the store sets RunE to [invocation.onSite].
//
// A server builds these anew for each forwarded command line, so a command keeps
// its flags in local variables, writes through its invocation, and reads neither
// the environment nor the working directory.
func commands(inv *invocation) []*cobra.Command {
	return []*cobra.Command{
		demoCommand(inv),
		initCommand(inv),
		serveCommand(inv),

		syncCommand(inv),
		pushCommand(inv),
		heldCommand(inv),
		eventsCommand(inv),
		statusCommand(inv),

		groupCommand(inv),
		whyCommand(inv),
		historyCommand(inv),

		accessCommand(inv),
		reportCommand(inv),

		appCommand(inv),
		passwdCommand(inv),
		certCommand(inv),

		backupCommand(inv),
		restoreCommand(inv),
		checkCommand(inv),
		exportCommand(inv),

		versionCommand(inv),
	}
}
