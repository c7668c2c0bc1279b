// Package event keeps course groups current between syncs. An [Intake] applies
// enrollment events from any source, and a [Consumer] feeds it from NATS JetStream.
package event

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/sync/course"
	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/internal/mark"
)

// event is one student's adding or dropping of one section.
type event struct {
	mark.Place
	section course.Section
	time    time.Time
	drop    bool
}

// document is an event as it is written. Its id is for people: events are told
// apart by place and time.
type document struct {
	Time         json.RawMessage `json:"time"`
	Action       json.RawMessage `json:"action"`
	Year         json.RawMessage `json:"year"`
	Quarter      json.RawMessage `json:"quarter"`
	Curriculum   json.RawMessage `json:"curriculum"`
	CourseNumber json.RawMessage `json:"course_number"`
	Section      json.RawMessage `json:"section"`
	NetID        json.RawMessage `json:"netid"`
	Role         json.RawMessage `json:"role"`
}

func parse(data []byte, naming course.Naming) (event, error) {
	data = bytes.TrimSpace(bytes.TrimPrefix(data, []byte("\ufeff")))
	if !bytes.HasPrefix(data, []byte("{")) {
		return event{}, errors.New("it is not a JSON object")
	}
	var doc document
	if err := json.Unmarshal(data, &doc); err != nil {
		return event{}, fmt.Errorf("it is not valid JSON: %w", err)
	}
	var e event
	var fault error
	e.time = field(&fault, "time", doc.Time, parseTime)
	e.drop = field(&fault, "action", doc.Action, parseAction)
	year, term := field(&fault, "year", doc.Year, parseYear), field(&fault, "quarter", doc.Quarter, naming.ParseTerm)
	term.Year = year
	e.section = naming.Section(term, field(&fault, "curriculum", doc.Curriculum, parseName),
		field(&fault, "course_number", doc.CourseNumber, naming.ParseNumber), field(&fault, "section", doc.Section, parseName))
	e.NetID = field(&fault, "netid", doc.NetID, parseNetID)
	if role, _ := scalar(doc.Role); role != "" && feed.Word(role) != "student" && fault == nil {
		fault = fmt.Errorf("role %.60q is not student, and only the nightly feed changes instructors", role)
	}
	if fault == nil {
		e.Group, fault = e.section.GroupID()
	}
	return e, fault
}

// field reads a required field, and keeps the first fault. The errors of read
// are complaints without a subject.
func field[T any](fault *error, name string, raw json.RawMessage, read func(string) (T, error)) (value T) {
	if *fault != nil {
		return value
	}
	text, ok := scalar(raw)
	switch {
	case !ok:
		*fault = fmt.Errorf("%s is neither text nor a number", name)
	case text == "":
		*fault = fmt.Errorf("%s is missing", name)
	default:
		var err error
		if value, err = read(text); err != nil {
			*fault = fmt.Errorf("%s %.60q %w", name, text, err)
		}
	}
	return value
}

// scalar returns the trimmed text of a string or number, and "" for null.
func scalar(raw json.RawMessage) (text string, ok bool) {
	switch {
	case len(raw) == 0:
		return "", true
	case raw[0] == '-' || '0' <= raw[0] && raw[0] <= '9':
		return string(raw), true
	}
	err := json.Unmarshal(raw, &text)
	return strings.TrimSpace(text), err == nil
}

func parseTime(text string) (time.Time, error) {
	text = strings.Replace(strings.ToUpper(text), " ", "T", 1)
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05Z07"} {
		t, err := time.Parse(layout, text)
		if err != nil {
			continue
		}
		if t.Year() <= 1970 || t.Year() > 2200 {
			return t, errors.New("is not between 1971 and 2200")
		}
		return t, nil
	}
	return time.Time{}, errors.New("is not a time with a zone, such as 2027-01-05T09:30:00Z")
}

func parseAction(text string) (drop bool, err error) {
	word := feed.Word(text)
	if word != "add" && word != "drop" {
		return false, errors.New("is neither add nor drop")
	}
	return word == "drop", nil
}

func parseYear(text string) (int, error) {
	year, err := feed.ParseWhole(text)
	if err != nil || year < 1000 || year > 9999 {
		return 0, errors.New("is not a year of four digits")
	}
	return year, nil
}

func parseName(text string) (string, error) {
	if strings.ContainsRune(text, '\ufffd') {
		return "", errors.New("is not UTF-8")
	}
	if text = feed.Clean(text); text == "" {
		return "", errors.New("is blank")
	}
	return text, nil
}

func parseNetID(text string) (schema.NetID, error) {
	id, err := schema.ParseNetID(feed.Clean(text))
	if err != nil {
		return "", errors.New("is not a NetID")
	}
	return id, nil
}
