package pages

import (
	"io"
	"mime"
	"strings"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
)

// download sends a table as a CSV file, in which no cell is a formula.
func (v *visit) download(name string, table *directory.ReportResult) {
	v.w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	v.w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name + ".csv"}))
	// Without a byte-order mark, Excel misreads accents. Only a client that has gone fails a write.
	_, _ = io.WriteString(v.w, "\ufeff")
	_ = table.WriteCSV(v.w)
}

func (v *visit) exportMembers() error {
	g, err := v.group()
	if err != nil {
		return err
	}
	page, err := v.view.ListMembers(g.ID, v.memberQuery(g))
	if err != nil {
		return err
	}
	table := &directory.ReportResult{Columns: []string{"id", "type", "name", "membership", "through", "until"}}
	for _, m := range page.Members {
		kind, how, until := "person", "indirect", ""
		if m.Member.Kind == schema.AppMember {
			kind = "application"
		}
		if m.Inactive {
			how = "suspended"
		} else if m.Direct {
			how = "direct"
		}
		if !m.Until.IsZero() {
			until = m.Until.In(v.Location).Format(time.RFC3339)
		}
		through := make([]string, len(m.Through))
		for i, id := range m.Through {
			through[i] = string(id)
		}
		table.Rows = append(table.Rows, []string{m.Member.Name, kind, m.Name, how, strings.Join(through, " "), until})
	}
	v.download(string(g.ID), table)
	return nil
}
