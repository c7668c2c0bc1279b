package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
)

// operator returns a fresh view with a service administrator's rights.
func (s *session) operator() *directory.View {
	return s.site.Directory.View(s.site.Directory.Operator())
}

// viewFunc is a command's work with the view of whoever it acts as.
type viewFunc = func(s *session, view *directory.View, args []string) error

// onView is like [invocation.onSite] for a command that can act with another's
// rights. It adds --as to cmd.
func (inv *invocation) onView(cmd *cobra.Command, body viewFunc) runFunc {
	return inv.onSite(withView(cmd, body))
}

func withView(cmd *cobra.Command, body viewFunc) siteFunc {
	as := cmd.Flags().String("as", "", "act with the rights of this `NETID` or app:NAME, not as a service administrator")
	return func(s *session, args []string) error {
		// An empty --as, as from an unset shell variable, must not mean the administrator.
		if !cmd.Flags().Changed("as") {
			return body(s, s.operator(), args)
		}
		who, err := s.parseSubject(*as)
		if err != nil {
			return usageErrorf("--as: %w", err)
		}
		caller, err := s.site.Directory.OperatorAs(who)
		if err != nil {
			return fmt.Errorf("--as: %w", err)
		}
		return body(s, s.site.Directory.View(caller), args)
	}
}

// groupFunc is like [viewFunc]. Its args are those after the group's ID.
type groupFunc = func(s *session, view *directory.View, id schema.GroupID, args []string) error

// onGroup is like onView for a command whose first argument is a group's ID or URN.
func (inv *invocation) onGroup(cmd *cobra.Command, body groupFunc) runFunc {
	return inv.onView(cmd, withGroup(body))
}

func withGroup(body groupFunc) viewFunc {
	return func(s *session, view *directory.View, args []string) error {
		id, err := s.config.Site().ParseGroup(args[0])
		if err != nil {
			return err
		}
		return body(s, view, id, args[1:])
	}
}

// parseSubject reads a NetID or app:NAME.
func (s *session) parseSubject(text string) (schema.Member, error) {
	m, err := s.config.Site().ParseMember(text)
	if err == nil && m.Kind != schema.PersonMember && m.Kind != schema.AppMember {
		err = fmt.Errorf("%s is neither a person nor an application", m)
	}
	return m, err
}

// confirm reports a change that the directory made, or returns its refusal.
func (s *session) confirm(receipt directory.Receipt, err error, format string, args ...any) error {
	if err != nil {
		return err
	}
	s.linef(format, args...)
	for _, warning := range receipt.Warnings {
		s.notef("warning: %s", warning)
	}
	return nil
}

func parseEach[T any](texts []string, parse func(string) (T, error)) ([]T, error) {
	var parsed []T
	for _, text := range texts {
		one, err := parse(text)
		if err != nil {
			return nil, err
		}
		parsed = append(parsed, one)
	}
	return parsed, nil
}
