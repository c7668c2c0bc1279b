package edit

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/store"
)

const (
	maxDisplayName = 256
	maxDescription = 4096
)

func (d *draft) planProfile(g *store.Group, e *Edit, c *store.GroupChange) (err error) {
	if !e.changesProfile() {
		return nil
	}
	c.Profile = new(g.Profile)
	if e.Classification != nil {
		if c.Profile.Classification = *e.Classification; *e.Classification > schema.Confidential {
			return refusal.New(refusal.InvalidSyntax, "there is no classification %d", *e.Classification)
		}
	}
	if e.DisplayName != nil {
		if c.Profile.DisplayName, err = CleanDisplayName(*e.DisplayName); err != nil {
			return err
		}
	}
	if e.Description != nil {
		c.Profile.Description, err = CleanDescription(*e.Description)
	}
	return err
}

func cleanText(what, text string, limit int, allowed string) (string, error) {
	text = strings.TrimSpace(text)
	control := func(r rune) bool { return unicode.IsControl(r) && !strings.ContainsRune(allowed, r) }
	switch {
	case !utf8.ValidString(text) || strings.ContainsFunc(text, control):
		return "", refusal.New(refusal.InvalidSyntax, "a %s must be UTF-8 text without control characters", what)
	case utf8.RuneCountInString(text) > limit:
		return "", refusal.New(refusal.ConstraintViolation, "a %s holds at most %d characters", what, limit)
	}
	return text, nil
}
