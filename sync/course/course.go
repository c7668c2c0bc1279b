// Package course is the job that keeps a group for each course section. It
// stores the term calendar, and marks instructors and teaching assistants as
// each group's Instructors.
package course

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/job"
)

// Config is the [course] section of the configuration.
type Config struct {
	// Source is how descriptions name the system that the feeds come from.
	Source string `toml:"source"`
	// Notice follows each group's description.
	Notice string `toml:"notice"`
	// EventMemory is how long an enrollment event is remembered after a feed has overtaken it.
	EventMemory schema.Duration `toml:"event_memory"`
	// EventWait is how long an enrollment event waits for its section.
	EventWait schema.Duration `toml:"event_wait"`
	// Terms, if set, names the campus's terms of one year, in the order in which they begin.
	Terms *[]string `toml:"terms,omitempty"`
	// PastTerms is how many terms before the current one have groups. Unset, it is 3.
	PastTerms *int `toml:"past_terms,omitempty"`
	// SectionSeparator stands in an ID between the course number and the section.
	SectionSeparator string `toml:"section_separator"`
	// NumbersAsWritten reads the course numbers 6.006 and 1E2 as text, and not as 6006 and 100.
	NumbersAsWritten bool `toml:"numbers_as_written"`
}

// DefaultConfig returns the settings as installed.
func DefaultConfig() Config {
	return Config{
		Source: "the student database (SDB)",
		Notice: "The membership is a confidential student record. Appropriate use is limited to the institution's teaching " +
			"and official business. Do not pass it to anyone who is not authorized to view it.",
		EventMemory: schema.Duration(7 * 24 * time.Hour),
		EventWait:   schema.Duration(30 * 24 * time.Hour),
	}
}

// Validate names the first setting that is wrong.
func (c Config) Validate() error {
	if strings.TrimSpace(c.Source) == "" {
		return errors.New("source is empty")
	}
	if c.EventMemory < 0 || c.EventWait < 0 {
		return errors.New("event_memory and event_wait cannot be negative")
	}
	return c.naming().validate()
}

var (
	sectionColumns = []string{"year", "quarter", "curriculum", "course_number", "section"}

	termsFeed       = feed.Spec{Feed: "terms", Required: []string{"year", "quarter", "first_day", "last_day"}, Dates: []string{"first_day", "last_day"}}
	sectionsFeed    = feed.Spec{Feed: "sections", Required: slices.Concat(sectionColumns, []string{"title"})}
	enrollmentsFeed = feed.Spec{Feed: "enrollments", Required: slices.Concat(sectionColumns, []string{"netid", "role"})}
)

// New returns the course job.
func New(config Config) job.Job { return courseJob{config} }

type courseJob struct{ config Config }

func (courseJob) Name() string { return "course" }
func (courseJob) Feeds() []string {
	return []string{termsFeed.Feed, sectionsFeed.Feed, enrollmentsFeed.Feed}
}

// timetable is the feeds as they were read.
type timetable struct {
	courseJob
	today  time.Time
	naming Naming
	// termsByName holds each term's name that has been read, as it was written.
	termsByName map[string]Term

	terms        Calendar
	termsInDoubt []Term
	termsRead    feed.Summary

	sectionsRead, enrollmentsRead feed.Summary

	classes   []*class
	bySection map[Section]*class
	// byNumber holds the classes whose labels are numbers, unpadded; nil where two agree.
	byNumber map[Section]*class
	byID     map[schema.GroupID]*class
	// byHead holds the IDs by the start of their descriptions and their terms, from first use.
	byHead map[string]schema.GroupID
	// lettered is set if a listed section's course number is text.
	lettered bool
	// spared holds the groups that invalid sections may stand for.
	spared map[job.Scope]bool

	roll   job.Roll
	doubts job.Doubts
	// gaps holds each way in which an enrollment's section could not be read.
	gaps []gaps

	warnings                          []string
	nameless, unlisted, otherRoleRows int
	otherSections, otherRoles         job.Unmatched
	statuses                          statusColumns
}

// class is a listed section with its people.
type class struct {
	Section
	id    schema.GroupID
	title string
	line  int
	// writtenNumber is the course number as the feed has it.
	writtenNumber string
	// contested is set when another section gives the same ID.
	contested            bool
	members, instructors []job.Person
}

func (j courseJob) Read(ctx context.Context, feeds *feed.Reader, today time.Time) (planner job.Planner, err error) {
	t := &timetable{
		courseJob: j, today: today, naming: j.config.naming(), termsByName: map[string]Term{},
		bySection: map[Section]*class{}, byNumber: map[Section]*class{},
		byID: map[schema.GroupID]*class{}, spared: map[job.Scope]bool{},
	}
	if t.termsRead, err = feeds.Read(ctx, termsFeed, t.takeTerm); err != nil {
		return nil, err
	}
	t.terms = slices.DeleteFunc(t.terms, func(d Dates) bool { return slices.Contains(t.termsInDoubt, d.Term) })
	if t.sectionsRead, err = feeds.Read(ctx, sectionsFeed, t.takeSection); err != nil {
		return nil, err
	}
	t.enrollmentsRead, err = feeds.Read(ctx, enrollmentsFeed, t.takeEnrollment)
	return t.plan, err
}
