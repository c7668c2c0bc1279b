package pages

import (
	"cmp"
	"net/http"
	"strings"
	"time"

	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

func (v *visit) reviewPage() error {
	g, err := v.group()
	if err != nil {
		return err
	}
	sheet, err := v.view.ReviewSheet(g.ID)
	if err != nil {
		return err
	}
	v.render("review", g.title("Review"), struct {
		*group
		Sheet *directory.ReviewSheet
	}{g, sheet})
	return nil
}

func (v *visit) review() error {
	g, err := v.group()
	if err != nil {
		return err
	}
	if v.field("action") == "terms" {
		return v.setReviewTerms(g)
	}
	var remove []schema.Member
	for _, name := range v.PostForm["remove"] {
		m, err := v.site.ParseMember(name)
		if err != nil {
			return refusal.BadInput(err)
		}
		remove = append(remove, m)
	}
	if v.field("mark") == "" {
		return unknownAction()
	}
	receipt, err := v.view.Confirm(v.Context(), g.ID, v.field("mark"), remove)
	if err != nil {
		return err
	}
	return v.done(v.URL.RequestURI(), "Removed "+count(len(remove), "member")+", and confirmed the rest.", receipt)
}

func (v *visit) setReviewTerms(g *group) error {
	days := func(field string) (time.Duration, error) {
		return span.Parse(cmp.Or(strings.TrimSpace(v.field(field)), "0") + "d")
	}
	every, errEvery := days("every")
	deadline, errDeadline := days("deadline")
	if errEvery != nil || errDeadline != nil {
		return refusal.New(http.StatusBadRequest, "type a whole number of days, or nothing")
	}
	return v.edit(g, directory.Edit{ReviewEvery: &every, ReviewDeadline: &deadline}, "Saved.")
}
