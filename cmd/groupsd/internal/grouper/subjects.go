package grouper

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/internal/foreign"
	"github.com/groupsd/groupsd/schema"
)

// subject is a row of grouper_members.
type subject struct {
	id, source, login string
	deleted           bool
	// listed is its place among the directory's people, once something names it.
	listed *foreign.Holder
}

func (s *subject) is(internal string) bool { return s.source == internalSource && s.id == internal }

func (r *reader) readSubjects() error {
	login := "coalesce(nullif(subject_identifier0, ''), subject_id)"
	if r.Login != "" {
		if !slices.Contains(LoginColumns, r.Login) {
			return fmt.Errorf("%.40q holds no login: use %s", r.Login, strings.Join(LoginColumns, ", "))
		}
		login = "coalesce(" + r.Login + ", '')"
	}
	var id, deleted string
	var s subject
	return r.each(`select id, subject_id, subject_source, `+login+`, coalesce(subject_resolution_deleted, 'F') from grouper_members`,
		[]any{&id, &s.id, &s.source, &s.login, &deleted}, func() {
			s.deleted = deleted == "T"
			r.subjects[id] = new(s)
		})
}

// holder returns what s stands for. It is not ok for a group that does not exist.
func (r *reader) holder(s *subject) (_ foreign.Holder, ok bool) {
	switch {
	case s.is("GrouperAll"):
		return foreign.Holder{Kind: schema.AnyoneMember}, true
	case s.source != groupSource:
		return r.person(s), true
	case r.objects[s.id] != nil:
		return r.objects[s.id].holder, true
	}
	return foreign.Holder{}, false
}

func (r *reader) person(s *subject) foreign.Holder {
	if s.listed == nil {
		p := foreign.Person{Name: s.source + "/" + s.id}
		switch {
		case slices.Contains(ownSources, s.source) && !slices.Contains(r.Sources, s.source), len(r.Sources) > 0 && !slices.Contains(r.Sources, s.source):
			p.Fault = "its subject source has no NetIDs"
		case s.deleted:
			p.Fault = "Grouper marks the subject as deleted"
		default:
			p.Login = s.login
		}
		s.listed = new(r.dir.AddPerson(p))
	}
	return *s.listed
}

// checkSources refuses to guess which of several sources has the campus's people:
// a guest's login may be someone else's NetID.
func (r *reader) checkSources() error {
	known, used := map[string]bool{}, map[string]bool{}
	for _, s := range r.subjects {
		if known[s.source] = true; s.listed != nil && !slices.Contains(ownSources, s.source) {
			used[s.source] = true
		}
	}
	names := strings.Join(slices.Sorted(maps.Keys(used)), ", ")
	if len(r.Sources) == 0 && len(used) > 1 {
		return fmt.Errorf("the members come from several subject sources (%s); name those that have NetIDs with --subject-source", names)
	}
	for _, source := range r.Sources {
		if !known[source] {
			return fmt.Errorf("there is no subject source %.80q; the members come from %s", source, names)
		}
	}
	return nil
}
