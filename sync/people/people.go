// Package people is the job that keeps people, the affiliation groups and the
// rule groups in step with the people feed.
package people

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/internal/identity"
	"github.com/groupsd/groupsd/sync/job"
)

const name = "people"

var (
	required = []string{"netid", "given_name", "family_name", "suppression"}
	optional = []string{
		"netid_type", "owners", "mail", "phone", "address", "title", "department", "worker_type", "worker_status",
		"contingent", "retired", "academic_appointment", "academic_affiliate", "sponsored",
		"student_level", "student_status", "semesters_completed",
	}
)

// New returns the people job.
func New(site *schema.Site, config Config) job.Job { return peopleJob{site, config} }

type peopleJob struct {
	site   *schema.Site
	config Config
}

func (peopleJob) Name() string    { return name }
func (peopleJob) Feeds() []string { return []string{name} }

// census is the feed as it was read.
type census struct {
	peopleJob
	today time.Time
	// time is the feed's own, and latest that of the newest table behind it.
	time, latest time.Time
	file         string
	classifier   *classifier
	vocabularies []*vocabulary

	roll job.Roll
	rows []*entry // by position on the roll
	// traces holds what could identify the people of rows whose NetID is in doubt.
	traces map[string]bool
	// misshapen holds the NetIDs of rows whose cells may stand in the wrong columns.
	misshapen    []schema.NetID
	unknownCodes []unknownCode
	cut          *cutCode
}

// entry is all that the feed says of one NetID.
type entry struct {
	schema.Person
	id   string // the person_id, if any
	line int
	code request
	// jobs holds each row, if there are several, until they are merged.
	jobs []schema.Person
	// invalid is set if any row is, and unlisted if any has a value that no criterion lists.
	invalid, unlisted bool
	doubt             doubt
}

// unknownCode is a suppression code that is not one of ours.
type unknownCode struct {
	id schema.NetID
	at feed.Problem
}

// cutCode is a suppression code at the very end of a file with no last line end.
type cutCode struct {
	id   schema.NetID
	text string
	at   feed.Problem
	// computed is set if the code is made from such a cell, and so could be any.
	computed bool
}

func (j peopleJob) Read(ctx context.Context, feeds *feed.Reader, today time.Time) (job.Planner, error) {
	classifier, err := newClassifier(j.config)
	if err != nil {
		return nil, err
	}
	c := &census{peopleJob: j, today: today, classifier: classifier, vocabularies: classifier.vocabularies(j.config), traces: map[string]bool{}}
	spec := feed.Spec{Feed: name, Required: slices.Concat(required, j.config.ExtraColumns), Optional: optional}
	if !slices.Contains(spec.Required, idColumn) {
		spec.Optional = append(slices.Clip(optional), idColumn)
	}
	summary, err := feeds.Read(ctx, spec, c.take)
	c.time, c.latest, c.file = summary.Time, summary.Latest, summary.Name
	for _, id := range c.misshapen {
		if at, listed := c.roll.Find(id); listed { // the row may be another of their jobs
			c.rows[at].invalid, c.rows[at].doubt.possible = true, schema.AllAffiliations
		}
	}
	for _, e := range c.rows {
		if e.jobs != nil {
			e.Person, e.jobs = merge(e.jobs, j.config.ExtraColumns), nil
		}
		e.Suppression = e.code.whole()
	}
	c.dropOwnersIDs()
	return c.plan, err
}

func (c *census) take(row *feed.Row) {
	e := &entry{Person: c.readPerson(row), id: readID(row), line: row.Line()}
	if e.NetID == "" {
		row.Reject("netid", "it is empty")
	}
	if e.NetID == "" || row.Misshapen() {
		c.trace(row)
		c.misshapen = append(c.misshapen, e.NetID)
		return
	}
	e.code = c.readSuppression(row, e.NetID)
	e.invalid, e.doubt.unreadable = !row.Valid(), row.Rejected()
	if slices.Contains(e.doubt.unreadable, idColumn) { // it may be someone under a new NetID
		c.trace(row)
	}
	e.Affiliations, e.doubt.possible = c.classifier.affiliations(&e.Person, e.doubt.unreadable)
	at := c.roll.Add(e.NetID)
	if int(at) == len(c.rows) {
		c.rows = append(c.rows, e)
	} else {
		c.rows[at].addRow(row, e)
	}
	if c.countUnlisted(&e.Person) {
		c.rows[at].unlisted = true
	}
}

func (c *census) readPerson(row *feed.Row) schema.Person {
	p := schema.Person{
		NetID: row.NetID("netid"), Type: cmp.Or(feed.Word(row.Code("netid_type")), schema.PersonalNetID), Owners: readOwners(row),
		GivenName: row.Text("given_name"), FamilyName: row.FamilyName("family_name", "given_name"),
		Mail: row.Text("mail"), Phone: row.Text("phone"), Address: row.Text("address"),
		Title: row.Text("title"), Department: row.Text("department"),
		WorkerType: row.Code("worker_type"), WorkerStatus: row.Code("worker_status"),
		Contingent: row.Flag("contingent"), Retired: row.Flag("retired"),
		AcademicAppointment: row.Flag("academic_appointment"), AcademicAffiliate: row.Flag("academic_affiliate"),
		Sponsored: feed.Word(row.Code("sponsored")), StudentLevel: row.Code("student_level"), StudentStatus: row.Code("student_status"),
		SemestersCompleted: row.Count("semesters_completed"),
	}
	for _, column := range c.config.ExtraColumns {
		p.Extra = p.Extra.With(column, row.Text(column))
	}
	return p
}

func readOwners(row *feed.Row) string {
	var owners []string
	for word := range strings.FieldsFuncSeq(row.Code("owners"), func(r rune) bool { return r == ' ' || r == ',' || r == ';' }) {
		id, err := schema.ParseNetID(word)
		if err != nil {
			row.RejectValue("owners", "is not a list of NetIDs")
		}
		owners = append(owners, string(id))
	}
	slices.Sort(owners)
	return strings.Join(slices.Compact(owners), " ")
}

func (c *census) readSuppression(row *feed.Row, id schema.NetID) request {
	text := row.Literal("suppression")
	if row.MayBeCut("suppression") {
		c.cut = &cutCode{id, text, row.Problem("suppression", ""), row.Computed("suppression")}
	}
	code, known := schema.ParseSuppression(text)
	if known {
		return request{known: code, stated: text != ""}
	}
	if n, err := feed.ParseWhole(text); err == nil {
		code, known = schema.ParseSuppression(strconv.Itoa(n))
	}
	if !known {
		c.unknownCodes = append(c.unknownCodes, unknownCode{id, row.Problem("suppression", fmt.Sprintf("%.40q is an unknown code", text))})
		return request{unknown: true}
	}
	return request{known: code, stated: true}
}

// trace notes the NetIDs, person_id, mail addresses and full name that a row may hold.
func (c *census) trace(row *feed.Row) {
	for _, id := range row.Names() {
		c.traces[string(id)] = true
	}
	if id := readID(row); id != "" && !row.Misshapen() {
		c.traces[idColumn+"="+id] = true
	}
	for cell := range row.Cells() {
		if strings.Contains(cell, "@") {
			c.traces[cell] = true
		}
	}
	if family := row.FamilyName("family_name", "given_name"); family != "" {
		c.traces[row.Text("given_name")+" "+family] = true
	}
}

func (c *census) traced(p *schema.Person) bool {
	return c.traces[string(p.NetID)] || c.traces[idColumn+"="+identity.Of(p)] || c.traces[p.Mail] || c.traces[p.GivenName+" "+p.FamilyName]
}
