package pages

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

type folder struct {
	directory.ReportFolder
	Reports []directory.Report
}

type universe struct {
	Name    workforce.Universe
	Level   workforce.Level
	Columns []directory.ReportColumn
}

func (v *visit) reportsPage() error {
	var data struct {
		Folders      []folder
		Universes    []universe
		Schedules    []directory.ReportSchedule
		MakesFolders bool
	}
	folders, err := v.view.ReportFolders()
	if err != nil {
		return err
	}
	for _, f := range folders {
		reports, err := v.view.Reports(f.Name)
		if err != nil {
			return err
		}
		data.Folders = append(data.Folders, folder{f, reports})
		data.MakesFolders = data.MakesFolders || f.Name == workforce.StandardFolder && f.Manages
	}
	for _, name := range workforce.Universes() {
		if level, columns, err := v.view.ReportColumns(name); err == nil {
			data.Universes = append(data.Universes, universe{name, level, columns})
		} else if !refusal.Is(err, directory.InsufficientAccess) {
			return err
		}
	}
	if data.Schedules, err = v.view.ReportSchedules(); err != nil {
		return err
	}
	v.render("reports", "Reports", data)
	return nil
}

func (v *visit) changeReports() (err error) {
	var receipt directory.Receipt
	var message string
	switch ctx, f, name := v.Context(), workforce.Folder(v.field("folder")), v.field("name"); v.field("action") {
	case "delete":
		receipt, err = v.view.DeleteReport(ctx, f, name)
		message = "Deleted the report " + name + "."
	case "schedule":
		_, err = v.view.ScheduleReport(ctx, directory.ReportSchedule{Folder: f, Report: name, Cron: v.field("cron"), File: v.field("file")}, v.Location)
		message = "Scheduled " + name + "."
	case "unschedule":
		err, message = v.view.UnscheduleReport(ctx, f, name), "Stopped the schedule of "+name+"."
	case "make-folder":
		err, message = v.view.CreateReportFolder(ctx, workforce.StandardFolder+"/"+f), "Made the folder."
	case "delete-folder":
		err, message = v.view.DeleteReportFolder(ctx, f), "Deleted the folder."
	default:
		err = unknownAction()
	}
	if err != nil {
		return err
	}
	return v.done("/reports", message, receipt)
}

func (v *visit) runReport() error {
	name := v.param("name")
	result, err := v.view.RunReport(v.Context(), workforce.Folder(v.param("folder")), name)
	if err != nil {
		return err
	}
	if v.param("format") == "csv" {
		v.download(name, result)
		return nil
	}
	v.render("report", name, struct {
		*directory.ReportResult
		Page excerpt[[]string]
	}{result, excerptOf(v, result.Rows)})
	return nil
}

// reportForm edits the report that the query names, or a new one in a universe.
func (v *visit) reportForm() error {
	report := directory.Report{Universe: workforce.Universe(v.param("universe"))}
	if name := v.param("name"); name != "" {
		reports, err := v.view.Reports(workforce.Folder(v.param("folder")))
		if err != nil {
			return err
		}
		i := slices.IndexFunc(reports, func(r directory.Report) bool { return r.Name == name })
		if i < 0 {
			return v.notFound()
		}
		// Saving the form would drop the filter without a word.
		if report = reports[i]; report.FilterHidden {
			return refusal.New(http.StatusForbidden, "this report's filter may hold secure data, so it cannot be edited here; save a new report under its name")
		}
	}
	folders, err := v.view.ReportFolders()
	if err != nil {
		return err
	}
	level, columns, err := v.view.ReportColumns(report.Universe)
	if err != nil {
		return err
	}
	if v.problem != nil {
		report.Columns = v.PostForm["column"]
	}
	chosen := map[string]bool{}
	for _, column := range report.Columns {
		chosen[column] = true
	}
	// The report's own order comes first, so that saving keeps it.
	slices.SortStableFunc(columns, func(a, b directory.ReportColumn) int {
		return cmp.Compare(uint(slices.Index(report.Columns, a.Name)), uint(slices.Index(report.Columns, b.Name)))
	})
	v.render("reportform", cmp.Or(report.Name, "New report"), struct {
		Report   directory.Report
		Universe universe
		Folders  []directory.ReportFolder
		Chosen   map[string]bool
	}{report, universe{report.Universe, level, columns}, folders, chosen})
	return nil
}

func (v *visit) saveReport() error {
	report := directory.Report{
		Folder: workforce.Folder(v.field("folder")), Name: v.field("name"), Universe: workforce.Universe(v.field("universe")),
		Filter: v.field("filter"), Columns: v.PostForm["column"],
	}
	if err := v.view.SaveReport(v.Context(), report); err != nil {
		return err
	}
	return v.done("/reports", "Saved "+report.Name+".", directory.Receipt{})
}
