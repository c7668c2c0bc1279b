package pages

import (
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/jobs"
)

func (v *visit) mayReviewJobs() error {
	if v.Jobs == nil {
		return v.notFound()
	}
	_, err := v.view.AsJobReviewer()
	return err
}

func (v *visit) jobsPage() error {
	if err := v.mayReviewJobs(); err != nil {
		return err
	}
	statuses, err := v.Jobs.Statuses(v.view)
	if err != nil {
		return err
	}
	v.render("jobs", "Jobs", statuses)
	return nil
}

func (v *visit) holdPage() error {
	if err := v.mayReviewJobs(); err != nil {
		return err
	}
	hold, err := v.Jobs.Hold(v.Context(), v.view, v.PathValue("job"))
	if err != nil {
		return err
	}
	changes := hold.Changes
	if word := strings.ToLower(strings.TrimSpace(v.param("q"))); word != "" {
		changes = slices.DeleteFunc(changes, func(c jobs.Change) bool {
			return !strings.Contains(strings.ToLower(c.Action+" "+c.Name+" "+strings.Join(c.Details, " ")), word)
		})
	}
	v.render("hold", "Held: "+hold.Job, struct {
		*jobs.Hold
		Page excerpt[jobs.Change]
	}{hold, excerptOf(v, changes)})
	return nil
}

func (v *visit) settleHold() error {
	if err := v.mayReviewJobs(); err != nil {
		return err
	}
	settle, message := v.Jobs.Reject, "Rejected. Nothing was applied."
	switch v.field("action") {
	case "approve":
		settle, message = v.Jobs.Approve, "Approved and applied."
	case "reject":
	default:
		return unknownAction()
	}
	if err := settle(v.Context(), v.view, v.PathValue("job"), v.field("hold")); err != nil {
		return err
	}
	return v.done("/jobs", message, directory.Receipt{})
}

func age(d time.Duration) string {
	switch {
	case d >= 2*span.Day:
		return count(int(d/span.Day), "day")
	case d >= time.Hour:
		return count(int(d/time.Hour), "hour")
	}
	return count(int(d/time.Minute), "minute")
}
