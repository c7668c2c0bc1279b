package schedule

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/groupsd/groupsd/sync/job"
)

const (
	webhookAttempts = 3
	webhookPause    = time.Second
)

// notice is the webhook's body. It leaves out the change and the invalid rows, which name people.
type notice struct {
	Text    string     `json:"text"`
	Site    string     `json:"site"`
	Job     string     `json:"job"`
	Result  job.Result `json:"result"`
	Started time.Time  `json:"started"`
	Reasons []string   `json:"reasons,omitempty"`
	HoldID  string     `json:"hold_id,omitempty"`
	Error   string     `json:"error,omitempty"`
}

func (s *Scheduler) notify(ctx context.Context, r *job.Report) {
	if s.Config.Webhook == "" {
		return
	}
	n := notice{Site: s.Site, Job: r.Job, Result: r.Result, Started: r.Started, Reasons: r.Reasons, HoldID: r.HoldID, Error: r.Error}
	if n.Text = fmt.Sprintf("groupsd at %s: %s failed: %s", s.Site, r.Job, r.Error); r.Result == job.Held {
		n.Text = fmt.Sprintf("groupsd at %s: %s is held because %s", s.Site, r.Job, strings.Join(r.Reasons, "; "))
	}
	for attempt := 1; ctx.Err() == nil; attempt++ {
		err := s.post(ctx, n)
		if err == nil {
			return
		}
		if attempt == webhookAttempts {
			s.Log.Error().Err(err).Str("job", r.Job).Msg("cannot call the webhook")
			return
		}
		select {
		case <-ctx.Done():
		case <-time.After(time.Duration(attempt) * webhookPause):
		}
	}
}

func (s *Scheduler) post(ctx context.Context, n notice) error {
	body, err := json.Marshal(n)
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, s.Config.Webhook, bytes.NewReader(body))
	if err != nil {
		return withoutURL(err)
	}
	request.Header.Set("Content-Type", "application/json")
	request.Close = true
	client := http.Client{
		Timeout: time.Duration(s.Config.WebhookTimeout),
		// Following a redirect would drop the body, and look like success.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	reply, err := client.Do(request)
	if err != nil {
		return withoutURL(err)
	}
	defer reply.Body.Close()
	if reply.StatusCode/100 != 2 {
		return fmt.Errorf("it answered with status %d", reply.StatusCode)
	}
	return nil
}

func withoutURL(err error) error {
	if e, ok := errors.AsType[*url.Error](err); ok {
		return e.Err
	}
	return err
}
