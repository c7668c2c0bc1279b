package cli

import (
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
)

// shownGroup is what one caller sees of a group. A list that the caller may not
// see is nil, which is not an empty one.
type shownGroup struct {
	*directory.GroupInfo
	Members []schema.Member        `json:"members,omitzero"`
	Direct  []directory.Membership `json:"directMembers,omitzero"`
	// Withheld tells why Members is nil.
	Withheld string `json:"membersWithheld,omitempty"`
}

func groupShowCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "show ID",
		Short: "Show a group's settings, roles and members",
		Example: `  groupsd group show uw_pavesci_lab
  groupsd group show uw_pavesci_lab --as rlbob --members`,
		Args: cobra.ExactArgs(1),
	}
	onlyMembers := cmd.Flags().Bool("members", false, "print only the effective members, one to a line")
	asJSON := jsonFlag(cmd)
	cmd.RunE = inv.onGroup(cmd, func(s *session, view *directory.View, id schema.GroupID, _ []string) error {
		if *onlyMembers {
			members, err := view.Members(id)
			if err != nil {
				return err
			}
			return s.printMembers(members, *asJSON)
		}
		g, err := showGroup(view, id)
		if err != nil {
			return err
		}
		if *asJSON {
			return s.printJSON(g)
		}
		s.table(s.groupFields(g.GroupInfo))
		s.printRoster(g)
		return nil
	})
	return cmd
}

func showGroup(view *directory.View, id schema.GroupID) (g shownGroup, err error) {
	if g.GroupInfo, err = view.Group(id); err != nil {
		return g, err
	}
	denied := func(err error) bool { return directory.AsError(err).Code == directory.InsufficientAccess }
	if g.Members, err = view.Members(id); err != nil {
		if g.Withheld = err.Error(); !denied(err) {
			return g, err
		}
	}
	sortMembers(g.Members)
	if g.Direct, err = view.DirectMembers(id); err != nil && !denied(err) {
		return g, err
	}
	slices.SortFunc(g.Direct, func(a, b directory.Membership) int { return compareMembers(a.Member, b.Member) })
	return g, nil
}

func compareMembers(a, b schema.Member) int {
	if a.Kind != b.Kind {
		return int(a.Kind) - int(b.Kind)
	}
	return strings.Compare(a.Name, b.Name)
}

func sortMembers(members []schema.Member) { slices.SortFunc(members, compareMembers) }

func (s *session) printMembers(members []schema.Member, asJSON bool) error {
	sortMembers(members)
	if asJSON {
		return s.printJSON(members)
	}
	rows := make([][]string, len(members))
	for i, m := range members {
		rows[i] = []string{m.String()}
	}
	s.table(rows)
	return nil
}

func (s *session) groupFields(g *directory.GroupInfo) (rows [][]string) {
	field := func(name string, values ...string) {
		if value := strings.Join(values, ", "); value != "" {
			rows = append(rows, []string{name + ":", value})
		}
	}
	field("id", string(g.ID))
	field("display name", g.DisplayName)
	field("description", g.Description)
	field("notice", g.Notice)
	field("contact", g.Contact)
	if g.TakesRequests {
		field("requests", "on")
	}
	field("kind", g.Kind.String())
	field("classification", g.Classification.String())
	field("dn", s.config.Site().DN(g.ID.Member()))
	field("uuid", g.UUID.String())
	field("gid", strconv.Itoa(g.GID))
	field("created", s.moment(g.Created))
	field("mail", g.Mail)
	if g.Google {
		field("google", "on")
	}
	if len(g.Senders.Groups) > 0 {
		var names []string
		for _, id := range g.Senders.Groups {
			names = append(names, id.Member().String())
		}
		field("senders", names...)
	} else if g.Mail != "" || g.Google || g.Senders.Anyone {
		field("senders", g.Senders.Policy())
	}
	for _, role := range schema.Roles() {
		var holders []string
		for _, a := range g.Roles {
			if a.Role == role {
				holders = append(holders, a.Member.String())
				if slices.Contains(g.Suspended, a.Member) {
					holders[len(holders)-1] += " (suspended)"
				}
			}
		}
		field(string(role), holders...)
	}
	field("rule", g.Rule)
	field("nests", s.sourceNames(g.Nested)...)
	field("requires", s.sourceNames(g.Require)...)
	field("excludes", s.sourceNames(g.Exclude)...)
	for _, start := range g.Starts {
		field("will add", start.Member.String()+s.fromText(start.From)+s.untilText(start.Until))
	}
	if r := g.Review; r != nil {
		field("review", "every "+r.Every+" (set on "+string(r.SetOn)+")", "last "+s.dayOrNever(r.Confirmed), "due "+s.dayOrNever(r.Due))
		if !r.Deadline.IsZero() {
			field("deadline", "unconfirmed members end at "+s.moment(r.Deadline))
		}
	}
	for _, use := range g.UsedBy {
		field("used by", string(use.By)+" (as "+use.As+")")
	}
	for _, warning := range g.Warnings {
		field("warning", warning)
	}
	return rows
}

func (s *session) sourceNames(sources []directory.Source) (names []string) {
	for _, source := range sources {
		name := string(source.ID) + s.untilText(source.Until)
		switch {
		case source.Cut:
			name += " (cut off)"
		case source.Gone:
			name += " (gone)"
		}
		if source.Grace != "" {
			name += " (grace " + source.Grace + ")"
		}
		if source.Follows {
			name += " (follows)"
		}
		names = append(names, name)
	}
	return names
}

// printRoster lists the effective members, and then the direct ones who are not
// among them, which only the group's managers are given.
func (s *session) printRoster(g shownGroup) {
	direct := map[schema.Member]directory.Membership{}
	for _, m := range g.Direct {
		direct[m.Member] = m
	}
	var listed, unlisted [][]string
	for _, m := range g.Members {
		remark := "indirect"
		if membership, ok := direct[m]; ok {
			remark = s.remarkOn(membership)
		}
		listed = append(listed, []string{"", m.String(), remark})
		delete(direct, m)
	}
	for _, m := range g.Direct {
		if _, left := direct[m.Member]; left && m.Member.Kind != schema.GroupMember {
			unlisted = append(unlisted, []string{"", m.Member.String(), s.remarkOn(m)})
		}
	}
	s.print("\n")
	if g.Withheld != "" {
		s.linef("members are not shown: %s", g.Withheld)
	} else {
		s.linef("members (%d):", len(listed))
		s.table(listed)
	}
	if len(unlisted) > 0 {
		s.print("\n")
		s.linef("added, but not listed as members (%d); 'groupsd why' explains each:", len(unlisted))
		s.table(unlisted)
	}
}

func (s *session) remarkOn(m directory.Membership) string {
	remark := ""
	switch {
	case m.Inactive:
		remark = "suspended"
	case m.Instructor:
		remark = "instructor"
	}
	return strings.TrimSpace(remark + s.untilText(m.Until))
}
