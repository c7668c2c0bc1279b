package pages

import "strconv"

// excerpt is one page of a list that is held whole.
type excerpt[T any] struct {
	Items []T
	// Skipped and End bound the page, and Previous is Skipped for the page before.
	Skipped, End, Previous, Total int
}

func excerptOf[T any](v *visit, all []T) excerpt[T] {
	skip, _ := strconv.Atoi(v.param("skip")) // anything else is the first page
	skip = min(max(skip, 0), len(all))
	end := min(skip+pageSize, len(all))
	return excerpt[T]{all[skip:end], skip, end, max(skip-pageSize, 0), len(all)}
}
