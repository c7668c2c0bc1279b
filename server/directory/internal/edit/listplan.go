package edit

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
)

// Outcome is what a [ListChange] does about one entry.
type Outcome string

// The outcomes. The first three are changes.
const (
	Added    Outcome = "add"
	Renewed  Outcome = "renew" // is there already, and gets the new times
	Removed  Outcome = "remove"
	Kept     Outcome = "keep"
	Absent   Outcome = "absent" // cannot be removed, not being a direct member
	Barred   Outcome = "ineligible"
	NotFound Outcome = "unknown"
)

// ListEntry is one name on a list, or a member who goes for not being on it.
type ListEntry struct {
	Text    string        `json:"text,omitempty"` // as it stands on the list
	Member  schema.Member `json:"member,omitzero"`
	Outcome Outcome       `json:"outcome"`
	Note    string        `json:"note,omitempty"`
	// These are empty where the caller may not see them.
	Name       string `json:"name,omitempty"`
	Title      string `json:"title,omitempty"`
	Department string `json:"department,omitempty"`
}

// ListPlan is what a [ListChange] comes to.
type ListPlan struct {
	// Columns, Column and Doubt are as in a [namelist.Pick], and Note as in its table.
	Columns []string    `json:"columns,omitempty"`
	Column  string      `json:"column"`
	Doubt   string      `json:"doubt,omitempty"`
	Note    string      `json:"note,omitempty"`
	Entries []ListEntry `json:"entries"`
	// Digest is the same for two plans that make the same change.
	Digest string `json:"digest"`
}

// With returns the entries that have one of outcomes.
func (p *ListPlan) With(outcomes ...Outcome) (entries []ListEntry) {
	for _, entry := range p.Entries {
		if slices.Contains(outcomes, entry.Outcome) {
			entries = append(entries, entry)
		}
	}
	return entries
}

func (p *ListPlan) members(outcomes ...Outcome) (members []schema.Member) {
	for _, entry := range p.With(outcomes...) {
		members = append(members, entry.Member)
	}
	return members
}

// Changes reports whether the plan does anything.
func (p *ListPlan) Changes() bool { return len(p.With(Added, Renewed, Removed)) > 0 }

func (p *ListPlan) seal(e *Edit) {
	change := fmt.Sprint(e.Add, e.Remove, e.From.UTC(), e.Until.UTC())
	if e.Grace != nil {
		change += e.Grace.String()
	}
	p.Digest = fmt.Sprintf("%.12x", sha256.Sum256([]byte(change)))
}

// Passed names, a sentence for each cause, the entries that cannot be done.
func (p *ListPlan) Passed() (sentences []string) {
	const most = 50
	for _, cause := range []struct {
		Outcome
		label string
	}{{NotFound, "Not found"}, {Barred, "Not added"}, {Absent, "Not a direct member"}} {
		entries := p.With(cause.Outcome)
		var names []string
		for _, entry := range entries[:min(len(entries), most)] {
			name := fmt.Sprintf("%.100s", cmp.Or(entry.Text, entry.Member.String()))
			if entry.Note != "" {
				name += " (" + entry.Note + ")"
			}
			names = append(names, name)
		}
		if len(entries) > most {
			names = append(names, fmt.Sprintf("and %d more", len(entries)-most))
		}
		if names != nil {
			sentences = append(sentences, cause.label+": "+strings.Join(names, ", ")+".")
		}
	}
	return sentences
}
