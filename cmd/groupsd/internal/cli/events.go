package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
	"github.com/groupsd/groupsd/sync/event"
)

// Events is the command "groupsd events".
func Events(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "events FILE",
		Short: "Apply enrollment events, or list those that were not applied",
		Long: `Apply the enrollment events in a file of JSON Lines; "-" is standard input. It is
harmless to apply a file twice. A malformed event is reported and set aside, and
fails the command only if the file holds nothing else.`,
		Example: "  groupsd events adds.jsonl\n  groupsd events --waiting\n  groupsd events --set-aside",
	}
	waiting := cmd.Flags().Bool("waiting", false, "list the events that wait for their section")
	setAside := cmd.Flags().Bool("set-aside", false, "list the malformed events")
	forget := cmd.Flags().Bool("clear-set-aside", false, "forget the malformed events")
	publish := cmd.Flags().String("publish", "", "send FILE to the NATS server at this `URL`, in place of applying it")
	asJSON := jsonFlag(cmd)
	cmd.Args = func(_ *cobra.Command, args []string) error {
		asked := len(args)
		for _, flag := range []bool{*waiting, *setAside, *forget} {
			if flag {
				asked++
			}
		}
		if cmd.Flags().Changed("publish") && (len(args) == 0 || *publish == "" || *asJSON) {
			return errors.New("--publish needs a URL and a FILE, and has no --json")
		}
		if asked != 1 {
			return errors.New("give one of FILE, --waiting, --set-aside and --clear-set-aside")
		}
		return nil
	}
	cmd.RunE = inv.onSiteVia(func(ctx context.Context, args []string, run runOnSite) error {
		if *publish != "" {
			run = func(events io.Reader, _ io.Writer) error { return inv.publishEvents(ctx, *publish, events) }
		}
		if len(args) == 0 || args[0] == "-" {
			return run(inv.Stdin, inv.Stdout)
		}
		file, err := os.Open(args[0])
		if err != nil {
			return err
		}
		defer file.Close()
		if info, err := file.Stat(); err == nil && info.IsDir() {
			return fmt.Errorf("%s is a folder", args[0])
		}
		return run(file, inv.Stdout)
	}, func(s *session, args []string) error {
		switch {
		case *waiting:
			return s.listWaiting(*asJSON)
		case *setAside:
			return s.listSetAside(*asJSON)
		case *forget:
			return s.clearSetAside(*asJSON)
		}
		return s.applyEvents(args[0], *asJSON)
	})
	return cmd
}

func (inv *invocation) publishEvents(ctx context.Context, url string, events io.Reader) error {
	cfg, err := config.Load(inv.dir())
	if err != nil {
		return err
	}
	cfg.Events.URL = url
	stored, err := event.Publish(ctx, cfg.Events, inv.dir(), events)
	if err != nil {
		return fmt.Errorf("stopped after publishing %d events: %w", stored, err)
	}
	inv.linef("events: %d published to %s", stored, cfg.Events.Subject)
	return nil
}

func (s *session) applyEvents(path string, asJSON bool) error {
	name := filepath.Base(path)
	if path == "-" {
		name = "standard input"
	}
	result, err := s.site.Intake(s.config).Read(s.ctx, name, s.Stdin)
	for _, p := range result.Problems {
		s.notef("set aside: %s: %s", p.Origin, p.Cause)
	}
	if more := result.SetAside - len(result.Problems); more > 0 {
		s.notef("set aside: %d more; see 'groupsd events --set-aside'", more)
	}
	if err != nil {
		return fmt.Errorf("%s: stopped after %d events, and can be applied again: %w", name, result.Total(), err)
	}
	if asJSON {
		err = s.printJSON(result)
	} else {
		var counts []string
		for i, outcome := range site.EventOutcomes(result) {
			if i == 0 || outcome.Count > 0 {
				counts = append(counts, fmt.Sprintf("%d %s", outcome.Count, outcome.Phrase))
			}
		}
		s.linef("events: %s", strings.Join(counts, ", "))
	}
	if result.SetAside > 0 && result.SetAside == result.Total() {
		return fmt.Errorf("%s holds no valid event", name)
	}
	return err
}

func (s *session) listWaiting(asJSON bool) error {
	list, err := event.ListWaiting(s.site.Store.Snapshot())
	if err != nil {
		return err
	}
	if asJSON {
		return s.printJSON(list)
	}
	if len(list) == 0 {
		s.linef("no event is waiting")
		return nil
	}
	rows := [][]string{{"GROUP", "ACTION", "NETID", "TIME"}}
	for _, w := range list {
		rows = append(rows, []string{string(w.Group), w.Action, string(w.NetID), s.campusTime(w.Time)})
	}
	s.table(rows)
	return nil
}

func (s *session) listSetAside(asJSON bool) error {
	list, err := event.ListSetAside(s.site.Store.Snapshot())
	if err != nil {
		return err
	}
	if asJSON {
		return s.printJSON(list)
	}
	if len(list) == 0 {
		s.linef("no event is set aside")
	}
	for _, m := range list {
		s.linef("%s  %s: %s", s.campusTime(m.Received), m.Origin, m.Cause)
		s.linef("  %s", m.Text)
	}
	return nil
}

func (s *session) clearSetAside(asJSON bool) error {
	cleared, err := s.site.Intake(s.config).ClearSetAside(s.ctx)
	if err != nil {
		return err
	}
	if asJSON {
		return s.printJSON(map[string]int{"cleared": cleared})
	}
	s.linef("set-aside events forgotten: %d", cleared)
	return nil
}
