package people

import (
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/sync/job"
)

// codedColumns hold one of a few words, so that one which no criterion lists may be a slip.
var codedColumns = []string{"worker_type", "worker_status", "student_level", "student_status", "sponsored"}

// idleValues are statuses that plainly give nothing.
var idleValues = []string{"Terminated", "Retired", "Deceased", "Inactive", "Applied", "Admitted", "Withdrawn", "Graduated"}

// vocabulary counts the values of one column that no criterion lists.
type vocabulary struct {
	column   string
	value    func(*schema.Person) string
	listed   map[string]bool
	unlisted job.Unmatched
}

// vocabularies leaves out a column that is not tested, or in which any other value meets a test.
func (c *classifier) vocabularies(config Config) (all []*vocabulary) {
	for _, column := range codedColumns {
		var listed []string
		open := false
		for _, k := range c.criteria {
			for _, t := range k.tests {
				if t.name == column {
					listed, open = append(listed, t.values...), open || t.negate
				}
			}
		}
		if listed == nil || open {
			continue
		}
		v := &vocabulary{column: column, value: textColumns[column], listed: map[string]bool{"": true}}
		for _, value := range slices.Concat(listed, idleValues, config.IgnoredValues) {
			v.listed[schema.FoldLoosely(value)] = true
		}
		all = append(all, v)
	}
	return all
}

// countUnlisted reports whether a row has an unlisted value.
func (c *census) countUnlisted(p *schema.Person) (found bool) {
	for _, v := range c.vocabularies {
		if value := v.value(p); value != "" && !v.listed[c.classifier.fold(value)] {
			v.unlisted.Add(value)
			found = true
		}
	}
	return found
}

func (c *census) reportUnlisted(p *job.Plan) {
	for _, v := range c.vocabularies {
		v.unlisted.Warn(&p.Account, c.file+": values of "+v.column+" that no affiliation lists")
	}
	unaffiliated := 0
	for _, e := range c.rows {
		if e.unlisted && e.Affiliations == 0 {
			unaffiliated++
		}
	}
	if unaffiliated > 0 {
		who := "people with such values get"
		if unaffiliated == 1 {
			who = "person with such a value gets"
		}
		p.Warnf("%s: %d %s no affiliation: list the values in people.affiliations, or in people.ignored_values if that is right", c.file, unaffiliated, who)
	}
}
