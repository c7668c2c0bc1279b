package cli

func (s *session) showHeldPush(asJSON, all bool) error {
	review, err := s.site.ShowHeldPush(s.ctx)
	if err != nil {
		return err
	}
	if asJSON {
		return s.printJSON(review)
	}
	s.linef("push: held at %s (hold %s)", s.campusTime(review.Started), review.ID)
	for _, reason := range review.Reasons {
		s.linef("  %s", reason)
	}
	s.printPushChanges(review.Removals, all)
	s.notef("make these removals with 'groupsd held approve push --id %s', or leave them unmade with 'groupsd held reject push'", review.ID)
	return nil
}

func (s *session) approveHeldPush(id string, asJSON bool) error {
	report, err := s.site.ApproveHeldPush(s.ctx, s.config, id)
	if err != nil {
		return err
	}
	return s.concludePush(report, asJSON, false)
}

func (s *session) rejectHeldPush(id string) error {
	err := s.site.RejectHeldPush(s.ctx, id)
	if err == nil {
		s.linef("push: rejected; nothing was removed")
	}
	return err
}
