package feed

import (
	"iter"
	"slices"
)

// Ignored yields the header and the text of each cell in a column that the job does not read.
func (r *Row) Ignored() iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		header := r.scan.origin.Header
		for at, cell := range r.record.Cells[:min(len(r.record.Cells), len(header))] {
			read := slices.ContainsFunc(r.scan.columns, func(c column) bool { return c.at == at })
			if !read && !yield(clean(header[at]), clean(cell)) {
				return
			}
		}
	}
}
