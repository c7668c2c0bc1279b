package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/internal/mark"
)

// Runner runs jobs against a store. It keeps nothing itself, so any number may
// be in use at once.
type Runner struct {
	Store *store.Store
	// Jobs stand in the order in which they run.
	Jobs   []Job
	Source feed.Source
	Feeds  feed.Config
	Guards Guards
	// Zone is the campus's time zone, which decides "today".
	Zone *time.Location
	// Background, if set, is given each job's work, and returns once that is done.
	Background func(work func())
}

// Options adjust one call of [Runner.Run].
type Options struct {
	// AsOf stands for today. Only the date that it shows counts.
	AsOf time.Time
	// DryRun stores nothing. Each job then plans on what the earlier ones would have left.
	DryRun bool
	// Progress, if set, is told what a job is doing, several times a second.
	Progress func(job, activity string)
	// Done, if set, is given each report as its job ends.
	Done func(*Report)
	// Sample, if set, is filled in by the job that reads its feed.
	Sample *feed.Sample
}

// Choose returns the named jobs in running order. With no names it returns
// those whose feeds exist, even misnamed in the job's own folder, or that have
// data or a hold in the store.
func (r *Runner) Choose(names ...string) ([]Job, error) {
	var known []string
	var chosen []Job
	for _, j := range r.Jobs {
		known = append(known, j.Name())
		state, err := StateOf(r.Store.Snapshot(), j.Name())
		if err != nil {
			return nil, err
		}
		inUse := !state.Current.IsZero() || state.Hold != nil || slices.ContainsFunc(j.Feeds(), r.Source.Has) ||
			len(r.Source.Strays(j.Name(), j.Feeds())) > 0
		if slices.Contains(names, j.Name()) || len(names) == 0 && inUse {
			chosen = append(chosen, j)
		}
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("%.40q is %w: use %s", name, ErrUnknownJob, strings.Join(known, ", "))
		}
	}
	return chosen, nil
}

// ErrUnknownJob is in the error for a name that no job has.
var ErrUnknownJob = errors.New("not a job")

// Run runs each job as one change set. One that is held or fails does not stop
// the others, but the end of ctx does.
func (r *Runner) Run(ctx context.Context, jobs []Job, opts Options) []*Report {
	if opts.AsOf.IsZero() {
		opts.AsOf = r.Store.Now().In(r.Zone)
	}
	var reports []*Report
	var preview *store.Snapshot
	for _, j := range jobs {
		run := &run{Runner: r, job: j, opts: opts, preview: preview}
		report := &run.report
		if r.Background == nil {
			run.do(ctx)
		} else {
			r.Background(func() { run.do(ctx) })
		}
		preview, reports = run.preview, append(reports, report)
		if opts.Done != nil {
			opts.Done(report)
		}
		if ctx.Err() != nil {
			break
		}
	}
	return reports
}

// run is one run of one job.
type run struct {
	*Runner
	job     Job
	opts    Options
	report  Report
	preview *store.Snapshot
	// startSeq is the store's position when the run began.
	startSeq uint64
	// enrollments is that of the last plan.
	enrollments *mark.Feed
	// haste is that of the last plan, if it was held.
	haste haste
	// delivered is what to remember of the feeds, by the last plan.
	delivered []delivery
	// sheltered are those of the last plan.
	sheltered []store.SubjectNum
}

var errOvertaken = errors.New("a run that began later has already finished, so this one's feeds may be out of date")

func (r *run) do(ctx context.Context) {
	r.startSeq = r.Store.Snapshot().Seq()
	r.report = Report{Job: r.job.Name(), DryRun: r.opts.DryRun, AsOf: r.opts.AsOf.Format(time.DateOnly), Started: r.Store.Now()}
	planner, err := r.read(ctx)
	switch {
	case err != nil:
	case r.opts.DryRun:
		err = r.rehearse(planner)
	default:
		_, err = r.Store.Update(ctx, func(snap *store.Snapshot) (*store.ChangeSet, error) { return r.decide(snap, planner) })
	}
	if err != nil {
		r.fail(ctx, err)
	}
	r.report.Finished = r.Store.Now()
}

func (r *run) progress(format string, args ...any) {
	if r.opts.Progress != nil {
		r.opts.Progress(r.job.Name(), fmt.Sprintf(format, args...))
	}
}

func (r *run) read(ctx context.Context) (Planner, error) {
	set, err := r.Source.Open(ctx)
	if err != nil {
		return nil, err
	}
	reader := &feed.Reader{Set: set, Config: r.Feeds, Has: r.Source.Has, Strays: r.Source.Strays, Today: Day(r.opts.AsOf), Sample: r.opts.Sample,
		Progress: func(name string, rows int) { r.progress("reading %s, %d rows", name, rows) }}
	planner, err := r.job.Read(ctx, reader, Day(r.opts.AsOf))
	r.report.Feeds = reader.Summaries()
	return planner, errors.Join(cmp.Or(r.opts.Sample.Fault(), err), set.Close())
}

// plan returns the change that the feeds ask for, and puts the verdict in the report.
func (r *run) plan(snap *store.Snapshot, state record, planner Planner) (*store.ChangeSet, error) {
	r.progress("comparing")
	r.report.AppliedAtOnce = nil
	p := &Plan{Snapshot: snap, Started: r.report.Started, DryRun: r.opts.DryRun, Change: &store.ChangeSet{Author: store.Author{Process: "job:" + r.job.Name()}}}
	p.LastRead, p.stalls = state.lastRead(), state.feeds.Stalls
	blank := *p
	if err := planner(p); err != nil {
		return nil, err
	}
	warnOfStranded(p)
	r.enrollments, r.delivered = p.Enrollments, r.judgeFeeds(p, state.feeds)
	r.sheltered = p.sheltered
	report := &r.report
	report.Account, report.Reasons, report.HoldID = p.Account, r.Guards.judge(p, report.Feeds), ""
	if !state.Current.IsZero() {
		report.Reasons = append(report.Reasons, r.Guards.judgeGrowth(p)...)
	}
	report.Finished = r.Store.Now()
	switch {
	case len(report.Reasons) > 0:
		report.Result = Held
		return r.hasten(p, &blank, planner)
	case p.Change.Empty():
		report.Result = Unchanged
	default:
		report.Result = Applied
	}
	return p.Change, nil
}

func (r *run) rehearse(planner Planner) error {
	snap := r.preview
	if snap == nil {
		snap = r.Store.Snapshot()
	}
	state, err := recordOf(snap, r.job.Name())
	if err != nil {
		return err
	}
	change, err := r.plan(snap, state, planner)
	if err != nil || change.Empty() {
		return err
	}
	if r.report.Result == Held {
		snap = r.haste.after
	}
	after, err := snap.Preview(change)
	if err != nil {
		return err
	}
	if r.report.Effects = effectsOf(snap, after); r.report.Result == Applied {
		r.preview = after
	}
	return nil
}

func (r *run) decide(snap *store.Snapshot, planner Planner) (*store.ChangeSet, error) {
	state, err := recordOf(snap, r.job.Name())
	if err != nil {
		return nil, err
	}
	if r.overtaken(snap, state.State) {
		return nil, errOvertaken
	}
	change, err := r.plan(snap, state, planner)
	if err != nil {
		return nil, err
	}
	r.progress("writing")
	state.Last = &r.report
	if r.report.Result == Held {
		if change, err = r.hold(change); err != nil {
			return nil, err
		}
		state.Hold, state.feeds.Held = &r.report, r.delivered
		state.stall(r.report.AsOf)
	} else {
		if err := settleEvents(snap, change, r.enrollments, &r.report); err != nil {
			return nil, err
		}
		state.Current, state.feeds.Served, state.feeds.AsOf = r.report.Started, r.delivered, r.report.AsOf
		state.resume(r.report.AsOf, 0)
		dropHold(change, r.job.Name(), &state)
	}
	return change, errors.Join(r.keepSheltered(snap, change), state.put(change, r.job.Name()))
}

func (r *run) overtaken(snap *store.Snapshot, state State) bool {
	// The position keeps a clock that was set back from refusing every run.
	return snap.Seq() != r.startSeq && state.Last != nil && state.Last.Result != Failed &&
		state.Last.Started.After(r.report.Started) && !state.Last.Started.After(r.Store.Now())
}

// fail records a failure. It leaves the job's data, and its hold, as they are.
func (r *run) fail(ctx context.Context, cause error) {
	report := &r.report
	report.Result, report.Error, report.Finished = Failed, cause.Error(), r.Store.Now()
	report.Account, report.Reasons, report.HoldID = Account{}, nil, ""
	report.AppliedAtOnce = nil
	if failure, ok := errors.AsType[*store.ClusterError](cause); ok {
		report.MaybeMade = failure.MaybeMade
		return // a record of it would fail as well, or hide a run that was applied
	}
	if r.opts.DryRun || ctx.Err() != nil || errors.Is(cause, errOvertaken) {
		return
	}
	_, err := r.Store.Update(ctx, func(snap *store.Snapshot) (*store.ChangeSet, error) {
		state, err := recordOf(snap, r.job.Name())
		if err != nil {
			return nil, err
		}
		state.Last = report
		state.stall(report.AsOf)
		change := &store.ChangeSet{Author: store.Author{Process: "job:" + r.job.Name()}}
		return change, state.put(change, r.job.Name())
	})
	if err != nil {
		report.Warnf("the failure could not be recorded: %v", err)
	}
}

// settleEvents adds to a change that is about to be applied its upkeep of enrollment events.
func settleEvents(snap *store.Snapshot, change *store.ChangeSet, enrollments *mark.Feed, report *Report) error {
	if enrollments == nil {
		return nil
	}
	abandoned, err := enrollments.Settle(snap, change)
	report.Skip("old events for sections that do not exist", abandoned)
	return err
}
