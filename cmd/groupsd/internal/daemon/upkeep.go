package daemon

import (
	"context"
	"time"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/notices"
)

// How often deadlines and digests are looked at.
const (
	reviewPoll = time.Minute
	noticePoll = time.Hour
)

// startUpkeep ends the memberships that no one has confirmed, and mails the digests.
func (s *Server) startUpkeep() error {
	s.spawnDuty("reviews", func(ctx context.Context) error { return repeat(ctx, reviewPoll, s.endUnconfirmed) })
	if s.Config.Notices.SMTP != "" {
		s.spawnDuty("notices", func(ctx context.Context) error { return repeat(ctx, noticePoll, s.sendNotices) })
	}
	return nil
}

func repeat(ctx context.Context, pause time.Duration, work func(context.Context)) error {
	for {
		work(ctx)
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
	}
}

func (s *Server) endUnconfirmed(ctx context.Context) {
	lapsed, err := s.Directory.View(s.Directory.Operator()).EndUnconfirmed(ctx)
	for _, id := range lapsed {
		s.Log.Warn().Str("group", string(id)).Msg("ended the memberships that no one confirmed")
	}
	if err != nil && ctx.Err() == nil {
		s.Log.Error().Err(err).Msg("cannot end the memberships that no one confirmed")
	}
}

func (s *Server) sendNotices(ctx context.Context) {
	sent, err := notices.Send(ctx, s.Directory, s.Config.Notices, s.Config.Location())
	if err != nil && ctx.Err() == nil {
		s.Log.Error().Err(err).Int("sent", sent).Msg("cannot send every digest")
	} else if err == nil {
		s.Log.Info().Int("sent", sent).Msg("looked for digests to send")
	}
}
