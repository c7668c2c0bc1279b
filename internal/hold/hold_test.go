package hold

import (
	"errors"
	"fmt"
	"slices"
	"testing"
)

func TestOnlyWhatWasReviewedIsSettled(t *testing.T) {
	owner := Owner{Name: "push", Holds: "removals"}
	for name, c := range map[string]struct {
		hold            *Record
		shown, id       string
		approve, reject error
	}{
		"no hold":               {nil, "", "", ErrNotHeld, ErrNotHeld},
		"rejected":              {&Record{ID: "a", Rejected: true}, "", "a", ErrNotHeld, ErrNotHeld},
		"never shown":           {&Record{ID: "a"}, "", "", nil, nil},
		"shown":                 {&Record{ID: "a"}, "a", "", nil, nil},
		"replaced since shown":  {&Record{ID: "b"}, "a", "", ErrReplaced, nil},
		"named, and not shown":  {&Record{ID: "b"}, "a", "b", nil, nil},
		"shown to someone else": {&Record{ID: "b"}, "b", "a", ErrReplaced, ErrReplaced},
	} {
		s := Slot{c.hold, c.shown}
		reason, err := s.Approve(owner, c.id)
		if !errors.Is(err, c.approve) || err == nil && (s != Slot{} || reason != "approved hold "+c.hold.ID) || err != nil && s.Hold != c.hold {
			t.Errorf("%s: approving gave %q, %v and left %+v", name, reason, err, s)
		}
		s = Slot{c.hold, c.shown}
		if _, err := s.Reject(owner, c.id); !errors.Is(err, c.reject) || (s.Waiting() != nil) != errors.Is(err, ErrReplaced) {
			t.Errorf("%s: rejecting gave %v and left %+v", name, err, s)
		}
	}
}

func TestVerdictCountsTheGroupsThatItDoesNotName(t *testing.T) {
	v := Verdict{Limits: DefaultLimits()}
	v.Removal("it would remove %s groups", 20, 200)
	v.Removal("it would remove %s people", 30, 25)
	v.GroupLoss("it would take %s from %s", 199, 199, "small")
	for i := range MaxNamed + 2 {
		v.GroupLoss("it would take %s from %s", 61, 200, fmt.Sprintf("100%%s-%d", i))
	}
	got := v.Reasons()
	if len(got) != MaxNamed+2 || !slices.Equal([]string{got[0], got[1], got[MaxNamed+1]}, []string{
		"it would remove 30 of 30 people (100.0%; the limit is 10%)",
		"it would take 61 of 200 from 100%s-0 (30.5%; the limit is 30%)",
		"it would take more than 30% from 2 further groups",
	}) {
		t.Errorf("reasons: %q", got)
	}
}
