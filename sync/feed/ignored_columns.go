package feed

import (
	"iter"
	"slices"
)

// Ignored yields the header and the text of each cell in a column that neither the job nor an expression reads.
func (r *Row) Ignored() iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		header := r.scan.origin.Header
		for at, cell := range r.record.Cells[:min(len(r.record.Cells), len(header))] {
			if !r.scan.reads(at) && !yield(Clean(header[at]), Clean(cell)) {
				return
			}
		}
	}
}

func (s *scan) reads(at int) bool {
	_, read := s.shaper.read[at]
	return read || slices.ContainsFunc(s.columns, func(c column) bool { return c.at == at })
}
