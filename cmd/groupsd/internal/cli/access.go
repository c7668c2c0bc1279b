package cli

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/server/directory"
)

// Access is the command "groupsd access".
func Access(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "access",
		Short: "Grant, review and audit access to workforce data",
		Example: `  groupsd access grant rlbob --role agency-user --agency 3600 --universe headcount \
      --approved-by "Pat Lee" --nda-signed 2026-09-01
  groupsd access review`,
	}
	cmd.AddCommand(accessGrantCommand(inv), accessConfirmCommand(inv), accessRevokeCommand(inv),
		accessListCommand(inv), accessReviewCommand(inv), accessAuditCommand(inv), accessDiscardCommand(inv))
	return cmd
}

// withHolder adapts the work of a command whose argument is a NetID.
func withHolder(body func(*session, schema.NetID) error) siteFunc {
	return func(s *session, args []string) error {
		id, err := schema.ParseNetID(args[0])
		if err != nil {
			return err
		}
		return body(s, id)
	}
}

func accessGrantCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "grant NETID --role ROLE --agency AREA --universe UNIVERSE --approved-by WHO --nda-signed DATE",
		Short: "Give a person workforce access, in place of any that they have",
		Long: "Give a person workforce access, in place of any that they have. It ends when they\nleave the people feed.\n\nRoles: " +
			joined(workforce.Roles(), ", ") + "\nUniverses: " + joined(workforce.Universes(), ", "),
		Example: `  groupsd access grant rlbob --role agency-user --agency 3600 --universe headcount \
      --universe grievance --approved-by "Pat Lee" --nda-signed 2026-09-01`,
		Args: cobra.ExactArgs(1),
	}
	flags := cmd.Flags()
	role := flags.String("role", "", "the `role`")
	agencies := flags.StringSlice("agency", nil, "a business `area`; repeat for more")
	universes := flags.StringSlice("universe", nil, "a `universe`; repeat for more")
	approver := flags.String("approved-by", "", "`who` approved it for the agency")
	signed := flags.String("nda-signed", "", "the `date` (YYYY-MM-DD) of the signed non-disclosure statement")
	power := flags.Bool("power-user", false, "let them manage their agencies' report folders")
	cmd.RunE = inv.onSite(withHolder(func(s *session, id schema.NetID) (err error) {
		terms := directory.GrantTerms{Role: workforce.Role(*role), Agencies: *agencies, PowerUser: *power, ApprovedBy: *approver}
		for _, name := range *universes {
			terms.Universes = append(terms.Universes, workforce.Universe(name))
		}
		if *signed != "" {
			if terms.NDASigned, err = time.Parse(time.DateOnly, *signed); err != nil {
				return usageErrorf("--nda-signed: %.40q is not a date such as 2026-09-01", *signed)
			}
		}
		receipt, err := s.operator().GrantAccess(s.ctx, id, terms)
		return s.confirm(receipt, err, "granted %s %s", id, describeTerms(terms))
	}))
	return cmd
}

func accessConfirmCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "confirm NETID --approved-by WHO",
		Short:   "Record that a grant is still needed",
		Example: `  groupsd access confirm rlbob --approved-by "Pat Lee"`,
		Args:    cobra.ExactArgs(1),
	}
	approver := cmd.Flags().String("approved-by", "", "`who` confirmed it for the agency")
	cmd.RunE = inv.onSite(withHolder(func(s *session, id schema.NetID) error {
		receipt, err := s.operator().ConfirmAccess(s.ctx, id, *approver)
		return s.confirm(receipt, err, "confirmed the grant of %s", id)
	}))
	return cmd
}

func accessRevokeCommand(inv *invocation) *cobra.Command {
	return &cobra.Command{
		Use:     "revoke NETID",
		Short:   "End a person's workforce access, and their scheduled reports",
		Example: "  groupsd access revoke rlbob",
		Args:    cobra.ExactArgs(1),
		RunE: inv.onSite(withHolder(func(s *session, id schema.NetID) error {
			receipt, err := s.operator().RevokeAccess(s.ctx, id)
			return s.confirm(receipt, err, "revoked the grant of %s", id)
		})),
	}
}

func accessListCommand(inv *invocation) *cobra.Command {
	return listing(inv, &cobra.Command{Use: "list", Short: "List the workforce grants", Example: "  groupsd access list --json"},
		"no grants; make one with 'groupsd access grant'",
		[]string{"NETID", "STATE", "ROLE", "AGENCIES", "UNIVERSES", "APPROVED BY", "NDA SIGNED", "CONFIRMED", "USED"},
		func(s *session) ([]directory.Grant, error) { return s.operator().Grants() },
		func(s *session, g directory.Grant) []string {
			state := "active"
			if g.Ended {
				state = "ended"
			}
			return []string{string(g.Holder), state, describeRole(g.GrantTerms), joined(g.Agencies, ","), joined(g.Universes, ","),
				g.ApprovedBy, g.NDASigned.Format(time.DateOnly), s.dayOrNever(g.Confirmed), s.dayOrNever(g.Used)}
		})
}

func accessReviewCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "review",
		Short:   "List, by agency, the grants to look at again",
		Long:    "List, by agency, the grants whose holders have left, and those unused or\nunconfirmed for a year. Settle each with 'access confirm' or 'access revoke'.",
		Example: "  groupsd access review",
	}
	return listing(inv, cmd, "no grant needs review", []string{"AGENCY", "NETID", "WHY", "ROLE", "APPROVED BY", "CONFIRMED", "USED"},
		func(s *session) ([]directory.GrantReview, error) { return s.operator().ReviewGrants() },
		func(s *session, r directory.GrantReview) []string {
			return []string{r.Agency, string(r.Holder), joined(r.Reasons, ", "), describeRole(r.GrantTerms), r.ApprovedBy, s.dayOrNever(r.Confirmed), s.dayOrNever(r.Used)}
		})
}

func accessAuditCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{Use: "audit", Short: "List grants, revocations and queries of secure data", Example: "  groupsd access audit --since 2027-01-01 --json"}
	since := cmd.Flags().String("since", "", "start at this `date` or RFC 3339 time")
	return listing(inv, cmd, "no audit records", []string{"TIME", "WHO", "ACTION", "WHAT"},
		func(s *session) ([]directory.AuditRecord, error) {
			if *since == "" {
				return s.operator().Audit(time.Time{})
			}
			from, err := span.ParseStart(*since, s.config.Location())
			if err != nil {
				return nil, usageErrorf("--since: %w", err)
			}
			return s.operator().Audit(from)
		},
		func(s *session, r directory.AuditRecord) []string {
			who, what := cmp.Or(r.Who, "operator"), ""
			if r.Command && r.Who != "" {
				who += " (--as)"
			}
			if r.Terms != nil {
				what = fmt.Sprintf("%s: %s; approved by %s", r.Holder, describeTerms(*r.Terms), r.Terms.ApprovedBy)
			} else if r.Universe != "" {
				what = strings.TrimSuffix(fmt.Sprintf("%s: rows %d, with secure values %d; %s", r.Universe, r.Rows, r.SecureRows, r.Report), "; ")
			}
			return []string{s.moment(r.Time), who, string(r.Action), what}
		})
}

func accessDiscardCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "discard-secure --yes",
		Short: "Remove all secure values, to replace a lost key",
		Long: `Remove the secure values of every workforce record. The next workforce sync loads
them again from the feeds, under the key in the key file, or a new one if there
is no file.`,
		Example: "  groupsd access discard-secure --yes\n  groupsd sync workforce",
		Args:    cobra.NoArgs,
	}
	sure := cmd.Flags().Bool("yes", false, "do it")
	cmd.RunE = inv.onSite(func(s *session, _ []string) error {
		if !*sure {
			return errors.New("this removes every secure value until the next sync; add --yes to go ahead")
		}
		return s.confirm(directory.Receipt{}, s.operator().DiscardSecureData(s.ctx), "discarded the secure values; now run 'groupsd sync workforce'")
	})
	return cmd
}

func describeRole(t directory.GrantTerms) string {
	if t.PowerUser {
		return string(t.Role) + " (power user)"
	}
	return string(t.Role)
}

func describeTerms(t directory.GrantTerms) string {
	return fmt.Sprintf("%s in %s for %s", describeRole(t), joined(t.Agencies, ", "), joined(t.Universes, ", "))
}
