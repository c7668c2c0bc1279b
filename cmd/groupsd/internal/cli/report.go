package cli

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/server/directory"
)

// Report is the command "groupsd report".
func Report(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report",
		Short: "Save, run and schedule workforce reports",
		Long: `A report is a saved workforce query. It runs with the rights of whoever runs it,
so each of these commands takes --as NETID, a person with a workforce grant.

The folders are private (the default), agency/AREA, standard and standard/NAME.`,
		Example: `  groupsd report save pay --as rlbob --universe headcount --columns jobClass,annualSalary
  groupsd report run pay --as rlbob --csv`,
	}
	cmd.AddCommand(reportSaveCommand(inv), reportListCommand(inv), reportRunCommand(inv), reportDeleteCommand(inv),
		reportScheduleCommand(inv), reportFolderCommand(inv))
	return cmd
}

// asHolder is like [invocation.onView] for a command that only a grant's holder can run.
func (inv *invocation) asHolder(cmd *cobra.Command, body viewFunc) runFunc {
	run := inv.onView(cmd, func(s *session, view *directory.View, args []string) error {
		if !cmd.Flags().Changed("as") {
			return errors.New("service administrators have no access to workforce data; add --as NETID, a person with a workforce grant")
		}
		return body(s, view, args)
	})
	cmd.Flags().Lookup("as").Usage = "act with the workforce grant of this `NETID`"
	return run
}

// onReport is like asHolder for a command whose argument is a report's name. It adds --folder.
func (inv *invocation) onReport(cmd *cobra.Command, body func(s *session, view *directory.View, folder workforce.Folder, name string) error) runFunc {
	folder := cmd.Flags().String("folder", string(workforce.PrivateFolder), "the `folder`: private, agency/AREA, standard or standard/NAME")
	cmd.Args = cobra.ExactArgs(1)
	return inv.asHolder(cmd, func(s *session, view *directory.View, args []string) error {
		return body(s, view, workforce.Folder(*folder), args[0])
	})
}

func reportSaveCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "save NAME --as NETID --universe UNIVERSE",
		Short: "Save a report, in place of any with its name",
		Example: `  groupsd report save nurses --as rlbob --universe headcount \
      --filter '(jobClass=Nurse)' --columns businessArea,annualSalary`,
	}
	universe := cmd.Flags().String("universe", "", "the `universe`")
	filter := cmd.Flags().String("filter", "", "an LDAP `filter` (default: every record)")
	columns := cmd.Flags().StringSlice("columns", nil, "the columns' `names` (default: all, the identifying ones too)")
	cmd.RunE = inv.onReport(cmd, func(s *session, view *directory.View, folder workforce.Folder, name string) error {
		err := view.SaveReport(s.ctx, directory.Report{Folder: folder, Name: name, Universe: workforce.Universe(*universe), Filter: *filter, Columns: *columns})
		return s.confirm(directory.Receipt{}, err, "saved %s in %s", name, folder)
	})
	return cmd
}

// listedReport is a report with the caller's schedule of it.
type listedReport struct {
	directory.Report
	Schedule *directory.ReportSchedule `json:"schedule,omitempty"`
}

func listReports(view *directory.View) ([]listedReport, error) {
	folders, errFolders := view.ReportFolders()
	schedules, err := view.ReportSchedules()
	if err = cmp.Or(errFolders, err); err != nil {
		return nil, err
	}
	listed := []listedReport{}
	for _, folder := range folders {
		reports, err := view.Reports(folder.Name)
		if err != nil {
			return nil, err
		}
		for _, r := range reports {
			one := listedReport{Report: r}
			if i := slices.IndexFunc(schedules, func(s directory.ReportSchedule) bool { return s.Of(r.Folder, r.Name) }); i >= 0 {
				one.Schedule = &schedules[i]
			}
			listed = append(listed, one)
		}
	}
	return listed, nil
}

func reportListCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{Use: "list --as NETID", Short: "List the reports that a person can run, and their schedules", Example: "  groupsd report list --as rlbob", Args: cobra.NoArgs}
	asJSON := jsonFlag(cmd)
	cmd.RunE = inv.asHolder(cmd, func(s *session, view *directory.View, _ []string) error {
		listed, err := listReports(view)
		if err != nil {
			return err
		}
		return printList(s, *asJSON, "no reports; save one with 'groupsd report save'",
			[]string{"FOLDER", "NAME", "UNIVERSE", "FILTER", "COLUMNS", "SCHEDULE"}, listed, reportRow)
	})
	return cmd
}

func reportRow(_ *session, r listedReport) []string {
	filter, schedule := cmp.Or(r.Filter, "-"), "-"
	if r.FilterHidden {
		filter = "(hidden: it tests secure data)"
	}
	if r.Schedule != nil {
		schedule = r.Schedule.Cron + " to " + r.Schedule.File
		if r.Schedule.LastError != "" {
			schedule += "; the last run failed: " + r.Schedule.LastError
		}
	}
	return []string{string(r.Folder), r.Name, string(r.Universe), filter, cmp.Or(joined(r.Columns, ","), "*"), schedule}
}

func reportRunCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{Use: "run NAME --as NETID", Short: "Run a report with a person's rights", Example: "  groupsd report run nurses --as rlbob --csv > nurses.csv"}
	asCSV := cmd.Flags().Bool("csv", false, "print CSV, in which a formula stays text")
	asJSON := jsonFlag(cmd)
	cmd.MarkFlagsMutuallyExclusive("csv", "json")
	cmd.RunE = inv.onReport(cmd, func(s *session, view *directory.View, folder workforce.Folder, name string) error {
		result, err := view.RunReport(s.ctx, folder, name)
		switch {
		case err != nil:
			return err
		case *asJSON:
			return s.printJSON(result)
		case *asCSV:
			err = result.WriteCSV(s.Stdout)
		default:
			s.table(slices.Concat([][]string{result.Columns}, result.Rows))
		}
		for _, note := range result.Notes {
			s.notef("note: %s", note)
		}
		return err
	})
	return cmd
}

func reportDeleteCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{Use: "delete NAME --as NETID", Short: "Delete a report, and every schedule of it", Example: "  groupsd report delete nurses --as rlbob"}
	cmd.RunE = inv.onReport(cmd, func(s *session, view *directory.View, folder workforce.Folder, name string) error {
		receipt, err := view.DeleteReport(s.ctx, folder, name)
		return s.confirm(receipt, err, "deleted %s from %s", name, folder)
	})
	return cmd
}

func reportScheduleCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "schedule NAME --as NETID (--cron WHEN [--file FILE] | --stop)",
		Short: "Have the server write a report to a file",
		Long: `Have the server run a report with a person's rights, and write it as CSV to
reports/NETID/FILE in the data folder. Roles with secure data cannot schedule.`,
		Example: "  groupsd report schedule nurses --as rlbob --cron '0 6 * * mon'\n  groupsd report schedule nurses --as rlbob --stop",
	}
	cron := cmd.Flags().String("cron", "", "`when` to run, in the campus's time zone: five cron fields, or a word such as @daily")
	file := cmd.Flags().String("file", "", "the file's `name` (default NAME.csv)")
	now := cmd.Flags().Bool("now", false, "make the first run at once")
	stop := cmd.Flags().Bool("stop", false, "stop the schedule")
	cmd.MarkFlagsOneRequired("cron", "stop")
	cmd.MarkFlagsMutuallyExclusive("cron", "stop")
	cmd.RunE = inv.onReport(cmd, func(s *session, view *directory.View, folder workforce.Folder, name string) error {
		if *stop {
			return s.confirm(directory.Receipt{}, view.UnscheduleReport(s.ctx, folder, name), "stopped the schedule of %s", name)
		}
		asked := directory.ReportSchedule{Folder: folder, Report: name, Cron: *cron, File: cmp.Or(*file, name+".csv")}
		if *now {
			asked.Next = time.Now()
		}
		set, err := view.ScheduleReport(s.ctx, asked, s.site.Config.Location())
		return s.confirm(directory.Receipt{}, err, "the server will write %s, first at %s", s.site.ReportPath(set), s.moment(set.Next))
	})
	return cmd
}

func reportFolderCommand(inv *invocation) *cobra.Command {
	list := &cobra.Command{Use: "list --as NETID", Short: "List a person's folders", Example: "  groupsd report folder list --as rlbob", Args: cobra.NoArgs}
	asJSON := jsonFlag(list)
	list.RunE = inv.asHolder(list, func(s *session, view *directory.View, _ []string) error {
		folders, err := view.ReportFolders()
		if err != nil {
			return err
		}
		if *asJSON {
			return s.printJSON(folders)
		}
		rows := [][]string{{"FOLDER", "RIGHTS"}}
		for _, f := range folders {
			rows = append(rows, []string{string(f.Name), map[bool]string{false: "run", true: "run, manage"}[f.Manages]})
		}
		s.table(rows)
		return nil
	})
	create := &cobra.Command{Use: "create standard/NAME --as NETID", Short: "Make a folder of standard reports, as a security-admin",
		Example: "  groupsd report folder create standard/payroll --as sec", Args: cobra.ExactArgs(1)}
	create.RunE = inv.asHolder(create, func(s *session, view *directory.View, args []string) error {
		return s.confirm(directory.Receipt{}, view.CreateReportFolder(s.ctx, workforce.Folder(args[0])), "created %s", args[0])
	})
	remove := &cobra.Command{Use: "delete standard/NAME --as NETID", Short: "Delete an empty folder of standard reports, as a security-admin",
		Example: "  groupsd report folder delete standard/payroll --as sec", Args: cobra.ExactArgs(1)}
	remove.RunE = inv.asHolder(remove, func(s *session, view *directory.View, args []string) error {
		return s.confirm(directory.Receipt{}, view.DeleteReportFolder(s.ctx, workforce.Folder(args[0])), "deleted %s", args[0])
	})
	cmd := &cobra.Command{
		Use:   "folder",
		Short: "List, make and delete report folders",
		Example: `  groupsd report folder create standard/payroll --as sec
  groupsd report folder list --as rlbob`,
	}
	cmd.AddCommand(list, create, remove)
	return cmd
}
