package cli

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
)

func groupSetCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "set ID",
		Short: "Change a group's description, conditions or mail",
		Long:  "Change a group's settings: all that are given, or none if one is refused.",
		Example: `  groupsd group set uw_pavesci_lab --display-name "Pavement lab" --classification restricted
  groupsd group set uw_pavesci_lab --require uw_employee --exclude uw_pavesci_barred
  groupsd group set uw_pavesci_all --exchange on --senders group:uw_pavesci_chairs`,
		Args: cobra.ExactArgs(1),
	}
	settings := newGroupSettings(cmd)
	settings.groups("unrequire", "stop requiring this group `ID` (repeats)", &settings.result.Unrequire)
	settings.groups("unexclude", "stop excluding this group `ID` (repeats)", &settings.result.Unexclude)
	cmd.RunE = inv.onGroup(cmd, func(s *session, view *directory.View, id schema.GroupID, _ []string) error {
		edit, err := settings.edit(s.config.Site())
		if err != nil {
			return err
		}
		if reflect.ValueOf(edit).IsZero() {
			return usageErrorf("give at least one setting")
		}
		receipt, err := view.EditGroup(s.ctx, id, edit)
		return s.confirm(receipt, err, "updated %s", id)
	})
	return cmd
}

// groupSettings turns the flags that create and set share into an edit.
type groupSettings struct {
	cmd     *cobra.Command
	readers []func(*schema.Site) error
	result  directory.Edit
}

func newGroupSettings(cmd *cobra.Command) *groupSettings {
	g := &groupSettings{cmd: cmd}
	e := &g.result
	g.flag("display-name", "the `name` that people see", func(_ *schema.Site, v string) error { e.DisplayName = &v; return nil })
	g.flag("description", "a `text` on what the group is for", func(_ *schema.Site, v string) error { e.Description = &v; return nil })
	g.flag("classification", "the membership's `class`: public, restricted or confidential", func(_ *schema.Site, v string) error {
		c, err := schema.ParseClassification(v)
		e.Classification = &c
		return err
	}, "public", "restricted", "confidential")
	g.flag("contact", "`whom` to ask about the group: a NetID, a mail address, or \"\" for no one", func(_ *schema.Site, v string) error { e.Contact = &v; return nil })
	g.onOff("requests", "let anyone ask to join: `on|off`", &e.Requests)
	g.groups("require", "keep only those who are also in this group `ID` (repeats)", &e.Require)
	g.groups("exclude", "leave out the members of this group `ID` (repeats)", &e.Exclude)
	follow := followFlag(cmd)
	g.readers = append(g.readers, func(*schema.Site) error { e.Follow = follow(); return nil })
	g.flag("rule", "a rule group's `expression` over the people feed's columns", func(_ *schema.Site, v string) error {
		if e.Rule = strings.TrimSpace(v); e.Rule == "" {
			return errors.New("a rule cannot be empty")
		}
		return nil
	})
	g.onOff("exchange", "give the group a mail address: `on|off`", &e.Exchange)
	g.onOff("google", "mark the group for Google: `on|off`", &e.Google)
	g.flag("senders", "`who` may mail the group: members, anyone or group:ID (repeats)", g.addSenders, "members", "anyone")
	g.length("review-every", "have the members of this group and those under it confirmed at this `interval`, such as 180d, or off", &e.ReviewEvery)
	g.length("review-deadline", "end the members whom no one has confirmed this `long` after a review is due, such as 30d, or off", &e.ReviewDeadline)
	return g
}

// flag adds a flag, each of whose values is passed to read.
func (g *groupSettings) flag(name, usage string, read func(*schema.Site, string) error, choices ...string) {
	values := g.cmd.Flags().StringArray(name, nil, usage)
	// This fails only for an unknown flag.
	_ = g.cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
	g.readers = append(g.readers, func(site *schema.Site) error {
		for _, value := range *values {
			if err := read(site, value); err != nil {
				return usageErrorf("--%s: %w", name, err)
			}
		}
		return nil
	})
}

func (g *groupSettings) groups(name, usage string, into *[]schema.GroupID) {
	g.flag(name, usage, func(site *schema.Site, v string) error {
		id, err := site.ParseGroup(strings.TrimPrefix(v, "group:"))
		*into = append(*into, id)
		return err
	})
}

func (g *groupSettings) onOff(name, usage string, into **bool) {
	g.flag(name, usage, func(_ *schema.Site, v string) error {
		if *into = new(v == "on"); v != "on" && v != "off" {
			return fmt.Errorf("%.40q is neither on nor off", v)
		}
		return nil
	}, "on", "off")
}

func (g *groupSettings) length(name, usage string, into **time.Duration) {
	g.flag(name, usage, func(_ *schema.Site, v string) (err error) {
		*into = new(time.Duration)
		**into, err = span.Parse(v)
		return err
	}, "off")
}

func (g *groupSettings) addSenders(site *schema.Site, value string) error {
	old := g.result.Senders
	isGroup := value != "members" && value != "anyone"
	switch {
	case old == nil:
		g.result.Senders = &directory.Senders{Anyone: value == "anyone"}
	case !isGroup || len(old.Groups) == 0:
		return errors.New("members and anyone each stand alone; name the group itself to add its members to other groups")
	}
	if !isGroup {
		return nil
	}
	id, err := site.ParseGroup(strings.TrimPrefix(value, "group:"))
	g.result.Senders.Groups = append(g.result.Senders.Groups, id)
	return err
}

// edit reads the flags. It is called once.
func (g *groupSettings) edit(site *schema.Site) (directory.Edit, error) {
	for _, read := range g.readers {
		if err := read(site); err != nil {
			return directory.Edit{}, err
		}
	}
	return g.result, nil
}
