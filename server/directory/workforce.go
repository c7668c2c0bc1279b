package directory

import (
	"context"
	"time"

	"github.com/groupsd/groupsd/schema"
	wf "github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/server/directory/internal/workforce"
)

type (
	// WorkforceOptions configure workforce data.
	WorkforceOptions = workforce.Options
	// GrantTerms are what a workforce grant gives, and on whose word.
	GrantTerms = workforce.GrantTerms
	// Grant is one person's access to workforce data.
	Grant = workforce.Grant
	// GrantReview is a grant that one of its agencies should look at again.
	GrantReview = workforce.GrantReview
	// AuditRecord is one line of the workforce audit trail.
	AuditRecord = workforce.AuditRecord
	// AuditAction is what an audit record tells of.
	AuditAction = workforce.AuditAction
	// Report is a saved workforce query.
	Report = workforce.Report
	// ReportColumn describes a column that the caller may put in a report.
	ReportColumn = workforce.ReportColumn
	// ReportFolder is a folder whose reports the caller may list and run.
	ReportFolder = workforce.ReportFolder
	// ReportResult is what a report gave one caller.
	ReportResult = workforce.ReportResult
	// ReportSchedule runs a report with its owner's rights, and writes the result to a file.
	ReportSchedule = workforce.ReportSchedule
)

// The values of [AuditAction].
const (
	AuditGrant   = workforce.AuditGrant
	AuditConfirm = workforce.AuditConfirm
	AuditRevoke  = workforce.AuditRevoke
	AuditDiscard = workforce.AuditDiscard
	AuditSearch  = workforce.AuditSearch
	AuditCompare = workforce.AuditCompare
	AuditReport  = workforce.AuditReport
)

func (v *View) desk() workforce.Desk { return v.d.workforce.Desk(&v.seen) }

// GrantAccess gives a person workforce access, in place of any that they had.
func (v *View) GrantAccess(ctx context.Context, id schema.NetID, terms GrantTerms) (Receipt, error) {
	return v.desk().GrantAccess(ctx, id, terms)
}

// RevokeAccess removes a grant, whether or not it has ended, and stops its holder's schedules.
func (v *View) RevokeAccess(ctx context.Context, id schema.NetID) (Receipt, error) {
	return v.desk().RevokeAccess(ctx, id)
}

// ConfirmAccess records that a grant is still needed.
func (v *View) ConfirmAccess(ctx context.Context, id schema.NetID, approvedBy string) (Receipt, error) {
	return v.desk().ConfirmAccess(ctx, id, approvedBy)
}

// Grants lists every grant by holder, for a service administrator.
func (v *View) Grants() ([]Grant, error) { return v.desk().Grants() }

// ReviewGrants lists, by agency, the grants whose holders have left, and those unused or unconfirmed
// for the review period.
func (v *View) ReviewGrants() ([]GrantReview, error) { return v.desk().ReviewGrants() }

// Audit returns the workforce audit trail from a time on, oldest first, for a service administrator.
func (v *View) Audit(since time.Time) ([]AuditRecord, error) { return v.desk().Audit(since) }

// DiscardSecureData removes the secure values of every record, so that the next sync can load them
// under another key.
func (v *View) DiscardSecureData(ctx context.Context) error { return v.desk().DiscardSecureData(ctx) }

// ReportFolders lists the caller's folders: the private one, the agencies', then the standard ones.
func (v *View) ReportFolders() ([]ReportFolder, error) { return v.desk().ReportFolders() }

// CreateReportFolder makes a folder standard/NAME, for a security administrator.
func (v *View) CreateReportFolder(ctx context.Context, name wf.Folder) error {
	return v.desk().CreateReportFolder(ctx, name)
}

// DeleteReportFolder removes an empty folder standard/NAME, for a security administrator.
func (v *View) DeleteReportFolder(ctx context.Context, name wf.Folder) error {
	return v.desk().DeleteReportFolder(ctx, name)
}

// Reports lists a folder's reports by name.
func (v *View) Reports(folder wf.Folder) ([]Report, error) { return v.desk().Reports(folder) }

// ReportColumns returns the caller's level in a universe, and the columns that it allows.
func (v *View) ReportColumns(name wf.Universe) (wf.Level, []ReportColumn, error) {
	return v.desk().ReportColumns(name)
}

// SaveReport saves a report, in place of any with its name in its folder.
func (v *View) SaveReport(ctx context.Context, r Report) error { return v.desk().SaveReport(ctx, r) }

// DeleteReport deletes a report, and every schedule of it.
func (v *View) DeleteReport(ctx context.Context, folder wf.Folder, name string) (Receipt, error) {
	return v.desk().DeleteReport(ctx, folder, name)
}

// RunReport runs a saved report with the caller's rights, exactly as a search would.
func (v *View) RunReport(ctx context.Context, folder wf.Folder, name string) (*ReportResult, error) {
	return v.desk().RunReport(ctx, folder, name)
}

// ScheduleReport schedules a report for the caller, in place of their earlier schedule of it. zone is
// the one in which the cron fields are read.
func (v *View) ScheduleReport(ctx context.Context, asked ReportSchedule, zone *time.Location) (ReportSchedule, error) {
	return v.desk().ScheduleReport(ctx, asked, zone)
}

// UnscheduleReport stops the caller's schedule of a report, even one in a folder that they no longer
// see.
func (v *View) UnscheduleReport(ctx context.Context, folder wf.Folder, report string) error {
	return v.desk().UnscheduleReport(ctx, folder, report)
}

// ReportSchedules lists the caller's schedules.
func (v *View) ReportSchedules() ([]ReportSchedule, error) { return v.desk().ReportSchedules() }

// RunDueReports runs each schedule that is due, once however many runs it has missed, and hands the
// result to deliver.
func (d *Directory) RunDueReports(ctx context.Context, zone *time.Location, deliver func(ReportSchedule, *ReportResult) error) ([]ReportSchedule, error) {
	return d.workforce.RunDueReports(ctx, zone, deliver)
}
