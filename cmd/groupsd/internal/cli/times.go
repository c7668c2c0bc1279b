package cli

import "time"

// moment writes t in the campus's zone, in a form that schema.ParseMoment reads.
func (s *session) moment(t time.Time) string {
	return t.In(s.config.Location()).Format(time.RFC3339)
}

// untilText returns " until TIME", or nothing for the zero time.
func (s *session) untilText(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return " until " + s.moment(t)
}

func (s *session) dayOrNever(t time.Time) string {
	if t.IsZero() {
		return "never"
	}
	return t.In(s.config.Location()).Format(time.DateOnly)
}

func (s *session) campusTime(t time.Time) string {
	return t.In(s.config.Location()).Format("2006-01-02 15:04 MST")
}

// fromText returns " from TIME", or nothing for a time that has come.
func (s *session) fromText(t time.Time) string {
	if !t.After(s.site.Store.Now()) {
		return ""
	}
	return " from " + s.moment(t)
}
