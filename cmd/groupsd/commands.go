package main

import "github.com/groupsd/groupsd/cmd/groupsd/internal/cli"

// commands lists the top-level commands in the order of the help. Each is made in
// a file of its name in internal/cli.
func commands() []cli.Command {
	return []cli.Command{
		cli.Demo,
		cli.Init,
		cli.Serve,
		cli.Sync,
		cli.Feed,
		cli.Push,
		cli.Held,
		cli.Events,
		cli.Status,
		cli.Group,
		cli.Request,
		cli.Attention,
		cli.Why,
		cli.History,
		cli.Undo,
		cli.Access,
		cli.Report,
		cli.App,
		cli.Person,
		cli.Passwd,
		cli.Cert,
		cli.Backup,
		cli.Restore,
		cli.Check,
		cli.Import,
		cli.Export,
		cli.Version,
	}
}
