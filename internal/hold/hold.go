// Package hold is what every job and push target shares when a change is too
// large to trust: the limits that judge it, the record of its wait, and the
// rules of its review. Each keeps the change itself, in a form of its own.
package hold

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"time"
)

// The refusals of a review.
var (
	ErrNotHeld  = errors.New("has no held run")
	ErrReplaced = errors.New("a later run has replaced the hold")
	ErrConflict = errors.New("the held change no longer fits the store")
)

// Record stands for a change that a guard has stopped. It is stored.
type Record struct {
	// ID is the change's [Fingerprint].
	ID      string    `json:"hold_id"`
	Started time.Time `json:"started"`
	Reasons []string  `json:"reasons"`
	// Rejected marks a change that stays unmade, and awaits no one, until it is held again.
	Rejected bool `json:"rejected,omitempty"`
}

// Fingerprint names a change by what describe writes of it. Two holds of the
// same change have the same one, so a review of either counts for both.
func Fingerprint(describe func(io.Writer) error) (string, error) {
	sum := sha256.New()
	err := describe(sum)
	return hex.EncodeToString(sum.Sum(nil)[:6]), err
}

// Owner is a job or a push target, as a refusal names it.
type Owner struct {
	Name string
	// Holds is what of its work can wait, as in "run" or "removals".
	Holds string
}

// Slot is the one place that an owner has for a hold. It is stored. Read it,
// call a method and write it back in one update of the store, so that what is
// settled is what was checked.
type Slot struct {
	Hold *Record `json:"hold,omitempty"`
	// Shown is the ID of the hold that was last shown, which a later run may have replaced.
	Shown string `json:"shown,omitempty"`
}

// Waiting returns the hold that awaits review, or nil.
func (s Slot) Waiting() *Record {
	if s.Hold == nil || s.Hold.Rejected {
		return nil
	}
	return s.Hold
}

// Show notes that the waiting hold has been shown, and reports whether that is news.
func (s *Slot) Show(o Owner) (changed bool, err error) {
	if err := s.check(o, ""); err != nil {
		return false, err
	}
	changed, s.Shown = s.Shown != s.Hold.ID, s.Hold.ID
	return changed, nil
}

// Approve empties the slot, and returns the reason to log with the change. id
// names the hold that was reviewed; if it is empty, that is the one last shown, if any was.
func (s *Slot) Approve(o Owner, id string) (reason string, err error) {
	if id == "" {
		id = s.Shown
	}
	if err := s.check(o, id); err != nil {
		return "", err
	}
	reason, *s = "approved hold "+s.Hold.ID, Slot{}
	return reason, nil
}

// Reject marks the hold as rejected, and returns the reason to log. id, if not empty, must be the hold's.
func (s *Slot) Reject(o Owner, id string) (reason string, err error) {
	if err := s.check(o, id); err != nil {
		return "", err
	}
	s.Hold.Rejected, s.Shown = true, ""
	return "rejected hold " + s.Hold.ID, nil
}

func (s *Slot) check(o Owner, id string) error {
	switch {
	case s.Waiting() == nil:
		return notHeldError(o)
	case id != "" && id != s.Hold.ID:
		return fmt.Errorf("%s: %w %.20s; show the new one first", o.Name, ErrReplaced, id)
	}
	return nil
}

type notHeldError Owner

func (e notHeldError) Error() string { return e.Name + " has no held " + e.Holds }
func (notHeldError) Unwrap() error   { return ErrNotHeld }
