package workforce

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/robfig/cron/v3"

	"github.com/groupsd/groupsd/schema"
	wf "github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/store"
)

// ReportSchedule runs a report with its owner's rights, and writes the result to a file.
type ReportSchedule struct {
	Folder wf.Folder `json:"folder"`
	Report string    `json:"report"`
	// Cron has five fields, or is a word such as @daily.
	Cron string `json:"cron"`
	// File is a name without a folder. Each owner's files stand apart.
	File string `json:"file"`
	// Next is when it is due. Set it in scheduling to choose the first run.
	Next time.Time `json:"next"`

	// The rest is ignored in scheduling.
	Owner     schema.NetID `json:"owner"`
	LastRun   time.Time    `json:"lastRun,omitzero"`
	LastError string       `json:"lastError,omitempty"`
}

// Of reports whether s is a schedule of the named report.
func (s ReportSchedule) Of(folder wf.Folder, report string) bool {
	return s.Folder == folder && schema.Fold(s.Report) == schema.Fold(report)
}

// schedule is a ReportSchedule as it is stored. Like a grant, it is tied to one stay of its owner.
type schedule struct {
	ReportSchedule
	Subject   store.SubjectNum `json:"subject"`
	Since     store.Stamp      `json:"since"`
	ReportKey string           `json:"reportKey"`

	key string
}

var schedules = store.NewTable[schedule]("workforce-schedule")

func (s *schedule) allowedBy(g *grant) bool {
	return g != nil && policy.MaySchedule(g.Role) && g.Subject == s.Subject && g.Since == s.Since
}

func (s *schedule) after(t time.Time, zone *time.Location) (time.Time, error) {
	const shortest = time.Minute
	// The parser panics on a zone with nothing after it, and the campus's zone is the one that counts.
	if !strings.Contains(s.Cron, "TZ=") {
		parsed, err := cron.ParseStandard(s.Cron)
		if every, isInterval := parsed.(cron.ConstantDelaySchedule); err == nil && (!isInterval || every.Delay >= shortest) {
			if next := parsed.Next(t.In(zone)); !next.IsZero() {
				return next.UTC(), nil
			}
		}
	}
	return time.Time{}, refusal.New(refusal.InvalidSyntax, `%.80q is not a schedule such as "0 6 * * mon" or @daily, at most once a minute`, s.Cron)
}

// ScheduleReport schedules a report for the caller, in place of their earlier
// schedule of it. zone is the one in which the cron fields are read.
func (v Desk) ScheduleReport(ctx context.Context, asked ReportSchedule, zone *time.Location) (ReportSchedule, error) {
	var s schedule
	_, err := v.update(ctx, func(d *draft) error {
		folder, err := d.openFolder(asked.Folder, false)
		if err != nil {
			return err
		}
		g := folder.grant
		if !policy.MaySchedule(g.Role) {
			return refusal.New(refusal.InsufficientAccess, "the role %s has access to secure data, so it cannot schedule reports", g.Role)
		}
		r, err := d.savedReport(folder, asked.Report)
		if err != nil {
			return err
		}
		if !g.reading(r.Universe).Granted() {
			return errNoGrant(r.Universe)
		}
		s = schedule{ReportSchedule{Folder: folder.Name, Report: r.Name, Cron: strings.TrimSpace(asked.Cron), File: asked.File, Owner: g.Holder}, g.Subject, g.Since, folder.key(r.Name), g.schedulePrefix() + folder.key(r.Name)}
		if err := wf.CheckName(s.File); err != nil {
			return refusal.New(refusal.NamingViolation, "give the file a name without a folder; %v", err)
		}
		next, errCron := s.after(d.Store.Now(), zone)
		others, err := d.ReportSchedules()
		if slices.ContainsFunc(others, func(o ReportSchedule) bool {
			return strings.EqualFold(o.File, s.File) && !o.Of(s.Folder, s.Report)
		}) {
			return refusal.New(refusal.AlreadyExists, "another of your schedules writes %s", s.File)
		}
		s.Next = cmp.Or(asked.Next.UTC(), next)
		return cmp.Or(errCron, err, schedules.Put(&d.Change, s.key, s))
	})
	return s.ReportSchedule, err
}

// UnscheduleReport stops the caller's schedule of a report, even one in a folder that they no longer see.
func (v Desk) UnscheduleReport(ctx context.Context, folder wf.Folder, report string) error {
	folder, _ = wf.ParseFolder(string(folder)) // no schedule has the name that a failure gives
	_, err := v.update(ctx, func(d *draft) error {
		g, err := d.needGrant()
		if err != nil {
			return err
		}
		err = d.stopSchedules(func(s *schedule) bool {
			return s.allowedBy(g) && s.Of(folder, report)
		})
		if err == nil && d.Change.Empty() {
			err = refusal.New(refusal.NoSuchObject, "you have no schedule of a report %.80q in that folder", report)
		}
		return err
	})
	return err
}

// ReportSchedules lists the caller's schedules.
func (v Desk) ReportSchedules() ([]ReportSchedule, error) {
	g, err := v.needGrant()
	if err != nil {
		return nil, err
	}
	own := []ReportSchedule{}
	err = eachSchedule(v.Snap, g.schedulePrefix(), func(s schedule) {
		if s.allowedBy(g) {
			own = append(own, s.ReportSchedule)
		}
	})
	return own, err
}

func (d *draft) stopSchedules(which func(*schedule) bool) error {
	stopped := 0
	err := eachSchedule(d.Snap, "", func(s schedule) {
		if which(&s) {
			schedules.Delete(&d.Change, s.key)
			stopped++
		}
	})
	if stopped > 0 {
		d.Warn("report schedules stopped: %d", stopped)
	}
	return err
}

// RunDueReports runs each schedule that is due, once however many runs it has
// missed, and hands the result to deliver. A schedule whose owner has left is
// removed. It returns those that it ran, of which each tells how it went.
func (d *Data) RunDueReports(ctx context.Context, zone *time.Location, deliver func(ReportSchedule, *ReportResult) error) ([]ReportSchedule, error) {
	var due []schedule
	now := d.source.Store.Now().UTC()
	err := eachSchedule(d.source.Store.Snapshot(), "", func(s schedule) {
		if !s.Next.After(now) {
			due = append(due, s)
		}
	})
	var ran []ReportSchedule
	for i := 0; i < len(due) && err == nil; i++ {
		var done *schedule
		if done, err = d.runSchedule(ctx, due[i], zone, deliver); err == nil {
			err = d.settleSchedule(ctx, due[i], done)
		}
		if done != nil {
			ran = append(ran, done.ReportSchedule)
		}
	}
	return ran, err
}

// runSchedule returns s as it stands after its run, or nil if it may no longer run.
func (d *Data) runSchedule(ctx context.Context, s schedule, zone *time.Location, deliver func(ReportSchedule, *ReportResult) error) (*schedule, error) {
	owner := d.Desk(new(d.source.ViewOf(policy.ByCommand(s.Subject, s.Since))))
	g, errGrant := owner.ownGrant()
	_, stands, err := schedules.Get(owner.Snap, s.key)
	if err := errors.Join(errGrant, err); err != nil || !stands || !s.allowedBy(g) {
		return nil, err
	}
	result, err := owner.RunReport(ctx, s.Folder, s.Report)
	if err == nil {
		err = deliver(s.ReportSchedule, result)
	}
	if s.LastRun, s.LastError = d.source.Store.Now().UTC(), ""; err != nil {
		s.LastError = err.Error()
	}
	s.Next, err = s.after(s.LastRun, zone)
	return &s, cmp.Or(ctx.Err(), err)
}

// settleSchedule stores done, or removes the schedule if that is nil, unless it was changed meanwhile.
func (d *Data) settleSchedule(ctx context.Context, was schedule, done *schedule) error {
	_, err := d.source.Store.Update(ctx, func(snap *store.Snapshot) (*store.ChangeSet, error) {
		now, found, err := schedules.Get(snap, was.key)
		if now.key, now.Owner = was.key, was.Owner; err != nil || !found || now != was {
			return nil, err
		}
		c := &store.ChangeSet{Author: store.Author{Process: "reports"}}
		if done == nil {
			schedules.Delete(c, was.key)
			return c, nil
		}
		return c, schedules.Put(c, was.key, *done)
	})
	return err
}
