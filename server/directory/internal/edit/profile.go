package edit

import (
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
