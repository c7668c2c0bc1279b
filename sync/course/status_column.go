package course

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/job"
)

// statusHeader matches the loosely folded names that student systems give to
// the column that tells a drop from an enrollment, such as Banner's RSTS_CODE
// and PeopleSoft's STDNT_ENRL_STATUS.
var statusHeader = regexp.MustCompile(`status|rsts|drop|withdr|waitlist|delet|cancel|^(is)?(in)?active|^(is)?enrolled$|(enrl|enrol+(ment)?|reg(istration)?|workflow)stat|^state?$`)

// statusColumns tallies the ignored columns of the enrollments that look like a status.
type statusColumns struct {
	sought  bool
	headers []string
	values  []job.Unmatched
}

func (s *statusColumns) take(row *feed.Row) {
	if row.Misshapen() {
		return
	}
	if !s.sought {
		for header := range row.Ignored() {
			if statusHeader.MatchString(schema.FoldLoosely(header)) && !slices.Contains(s.headers, header) {
				s.headers = append(s.headers, header)
			}
		}
		s.sought, s.values = true, make([]job.Unmatched, len(s.headers))
	}
	if s.headers == nil {
		return
	}
	for header, text := range row.Ignored() {
		if at := slices.Index(s.headers, header); at >= 0 && text != "" {
			s.values[at].Add(text)
		}
	}
}

func (s *statusColumns) warn(a *job.Account, file string) {
	for i, header := range s.headers {
		s.values[i].Warn(a, fmt.Sprintf("%s: the column %.60q looks like a status but is ignored, so leave dropped students out with feeds.where; its values", file, header))
	}
}
