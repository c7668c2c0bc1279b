package cli

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/grouper"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/ldif"
	"github.com/groupsd/groupsd/internal/foreign"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
)

// Import is the command "groupsd import".
func Import(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import",
		Short: "Bring groups from Grouper, OpenLDAP or Active Directory",
		Long: `Copy another system's groups under a stem, as one change, and report what cannot
be carried over. A later run brings what changed at the source, and leaves what was
changed here. Sync the people feed first.`,
		Example: `  groupsd import grouper --sql grouper --stem legacy --dry-run
  groupsd import ldif groups.ldif --stem legacy`,
	}
	cmd.AddCommand(importLDIFCommand(inv), importGrouperCommand(inv))
	return cmd
}

func importLDIFCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "ldif FILE",
		Short: "Import the groups in an export of OpenLDAP or Active Directory",
		Long: `Import the groups in an LDIF file; "-" is standard input. It should hold the people
too, unless their DNs give their NetIDs.`,
		Example: `  groupsd import ldif groups.ldif --stem legacy --viewer app:wiki.example.edu
  groupsd import ldif groups.ldif --stem legacy --verify`,
		Args: cobra.ExactArgs(1),
	}
	flags := addImportFlags(cmd)
	login := cmd.Flags().String("login", "", "the `ATTRIBUTE` that holds a NetID (default sAMAccountName, or else uid)")
	cmd.RunE = inv.onSiteVia(func(_ context.Context, args []string, run runOnSite) error {
		if args[0] == "-" {
			return run(inv.Stdin, inv.Stdout)
		}
		file, err := os.Open(args[0])
		if err != nil {
			return err
		}
		defer file.Close()
		return run(file, inv.Stdout)
	}, func(s *session, args []string) error {
		return s.runImport(flags, func() (*foreign.Directory, error) {
			source, err := ldif.ReadGroups(s.Stdin, ldif.Options{Login: *login, Effective: flags.verify})
			if err != nil {
				return nil, fmt.Errorf("%s: %w", args[0], err)
			}
			return source, nil
		})
	})
	return cmd
}

func importGrouperCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "grouper",
		Short: "Import the groups in Grouper's database",
		Example: `  groupsd import grouper --sql grouper --stem legacy
  groupsd import grouper --sql grouper --stem legacy --dry-run --csv > names.csv`,
		Args: cobra.NoArgs,
	}
	flags := addImportFlags(cmd)
	var opts grouper.Options
	database := cmd.Flags().String("sql", "", "read the database of [sql.`NAME`] in groupsd.toml")
	cmd.Flags().StringVar(&opts.Folder, "folder", "", "import only what stands under this `FOLDER`, such as apps:wiki")
	cmd.Flags().StringVar(&opts.Login, "login", "", "the `COLUMN` of grouper_members that holds a NetID (default subject_identifier0, or else subject_id)")
	cmd.Flags().StringArrayVar(&opts.Sources, "subject-source", nil, "a subject `SOURCE` whose logins are NetIDs; it repeats")
	_ = cmd.MarkFlagRequired("sql") // fails only for an unknown flag
	cmd.RunE = inv.onSite(func(s *session, _ []string) error {
		if opts.Login != "" && !slices.Contains(grouper.LoginColumns, opts.Login) {
			return usageErrorf("--login: use one of %s", strings.Join(grouper.LoginColumns, ", "))
		}
		opts.Effective, opts.Now = flags.verify, s.site.Store.Now()
		return s.runImport(flags, func() (source *foreign.Directory, err error) {
			err = s.config.SQL.Read(s.ctx, *database, s.site.Dir, func(ctx context.Context, tx *sql.Tx) error {
				source, err = grouper.Read(ctx, tx, opts)
				return err
			})
			return source, err
		})
	})
	return cmd
}

// importFlags are those that every source has.
type importFlags struct {
	directory.ImportOptions
	stem, classification string
	viewers              []string
	verify, csv, all     bool
	json                 *bool
}

func addImportFlags(cmd *cobra.Command) *importFlags {
	f, set := &importFlags{json: jsonFlag(cmd)}, cmd.Flags()
	set.StringVar(&f.stem, "stem", "", "put the groups under this `ID`, which is created if need be")
	set.BoolVar(&f.DryRun, "dry-run", false, "say what would happen, and change nothing")
	set.BoolVar(&f.verify, "verify", false, "change nothing, but compare effective members with the source's; exit 1 if they differ")
	set.BoolVar(&f.csv, "csv", false, "print each old name with its new ID and DN, and the report on standard error")
	set.BoolVar(&f.all, "all", false, "list every finding")
	set.BoolVar(&f.Force, "force", false, "apply the change despite objections, such as a mass removal")
	set.StringVar(&f.classification, "classification", "restricted", "the `CLASS` of the groups that not everyone could read")
	set.StringArrayVar(&f.viewers, "viewer", nil, "let this `MEMBER` view every group; it repeats")
	set.BoolVar(&f.WidenRoles, "widen-roles", false, "keep updaters and folders' admins in their roles, though they will view more")
	_ = cmd.MarkFlagRequired("stem") // fails only for an unknown flag
	cmd.MarkFlagsMutuallyExclusive("verify", "dry-run")
	cmd.MarkFlagsMutuallyExclusive("verify", "csv")
	cmd.MarkFlagsMutuallyExclusive("json", "csv")
	return f
}

func (s *session) runImport(f *importFlags, read func() (*foreign.Directory, error)) error {
	opts, guards := f.ImportOptions, s.config.Guards
	var errStem, errClass, errViewers error
	opts.Stem, errStem = s.config.Site().ParseGroup(f.stem)
	opts.Classification, errClass = schema.ParseClassification(f.classification)
	opts.Viewers, errViewers = parseEach(f.viewers, s.config.Site().ParseMember)
	if err := errors.Join(errStem, errClass, errViewers); err != nil {
		return usageErrorf("%w", err)
	}
	opts.Limits = directory.ImportLimits{
		MaxRemovedPercent: guards.MaxRemovedPercent, MaxGroupLossPercent: guards.MaxGroupLossPercent,
		LargeGroup: guards.LargeGroup, MinItems: guards.MinItems,
	}
	source, err := read()
	if err != nil {
		return err
	}
	if f.verify {
		verdict, err := s.operator().VerifyImport(source, opts.Stem)
		if err != nil {
			return err
		}
		return s.concludeVerify(verdict, f)
	}
	report, err := s.operator().Import(s.ctx, source, opts)
	if err != nil {
		return err
	}
	return s.concludeImport(report, f)
}
