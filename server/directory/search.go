package directory

import (
	"context"
	"sync"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/logic"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
)

// search is one run of a [Query].
type search struct {
	matcher
	renderer
	ctx      context.Context
	query    *Query
	writer   EntryWriter
	filter   term
	operands [4]term // room for filter's
	sections []section
	walker   walker

	at        position // of the next entry to send
	sizeLimit int
	pageSent  int
	outcome   Outcome
	err       error

	examined int
	deadline time.Time
	scanning bool // holds one of the directory's scan slots
}

// position is a place in a search's results.
type position struct {
	section int
	number  uint32
	keys    []sortValue // of a sorted search
	sent    int         // entries that came before
}

// Search sends w the entries that the caller sees and that match q. It does not keep q.
func (v *View) Search(ctx context.Context, q *Query, w EntryWriter) (Outcome, error) {
	base, err := v.Locate(q.Base)
	if err != nil {
		return Outcome{}, err
	}
	if v.inquiry == nil && v.reachesWorkforce(base, q.Scope) {
		return v.searchWorkforce(ctx, q, w)
	}
	s := spareSearches.Get().(*search)
	defer s.release()
	s.View, s.ctx, s.query, s.writer, s.sizeLimit = v, ctx, q, w, v.sizeLimit(q.SizeLimit)
	s.filter, s.selection, s.typesOnly = v.compileIn(s.operands[:], &q.Filter), v.selectionOf(q.Attributes), q.TypesOnly
	if s.sections, err = v.sections(base, q.Scope, &s.filter); err != nil {
		return Outcome{}, err
	}
	if page := q.Page; page != nil && len(page.Cookie) > 0 {
		if s.at, err = s.openCookie(page.Cookie); err != nil {
			return Outcome{}, err
		}
	}
	order, err := s.sortOrder()
	switch {
	case err != nil:
		return s.outcome, err
	case q.Page != nil && q.Page.Size <= 0: // RFC 2696: the client gives up
	case order != nil:
		s.sendSorted(order)
	default:
		s.walk(s.at, s.send)
	}
	return s.outcome, s.err
}

// spareSearches keeps searches' buffers. Garbage is dear here, since each
// collection walks the whole directory.
var spareSearches = sync.Pool{New: func() any { return new(search) }}

func (s *search) release() {
	s.endScan()
	*s = search{renderer: s.emptied(), walker: walker{each: s.walker.each}}
	spareSearches.Put(s)
}

// sizeLimit returns the stricter of a client's limit and the caller's own; 0 is none.
func (v *View) sizeLimit(asked int) int {
	limit := v.d.config.AppSizeLimit
	switch {
	case v.Me == nil:
		limit = 0
	case v.Me.Kind == schema.PersonMember:
		limit = v.d.config.PersonSizeLimit
	}
	if limit == 0 || asked > 0 && asked < limit {
		return max(asked, 0)
	}
	return limit
}

// walk visits the entries that match, from a position on, while visit returns true.
func (s *search) walk(from position, visit func(position, entry) bool) {
	w := &s.walker
	w.at, w.visit, w.more = from, visit, true
	if w.each == nil {
		w.each = s.examine
	}
	for first := from.number; w.more && w.at.section < len(s.sections); w.at.section, first = w.at.section+1, 0 {
		s.sections[w.at.section](first, w.each)
	}
}

// walker is the state of a walk, kept in the search so that it leaves no garbage.
type walker struct {
	at    position
	visit func(position, entry) bool
	more  bool
	each  func(number uint32, e entry) bool // the search's examine
}

func (s *search) examine(number uint32, e entry) bool {
	w := &s.walker
	w.at.number = number
	w.more = s.pace() && (s.match(&s.filter, e) != logic.True || w.visit(w.at, e))
	return w.more
}

// send writes one entry, or ends the search before it. A limit thus fails only
// a search that it cuts, and the last page has no cookie.
func (s *search) send(at position, e entry) bool {
	at.sent = s.at.sent
	switch {
	case s.sizeLimit > 0 && at.sent >= s.sizeLimit:
		s.err = refusal.New(refusal.SizeLimitExceeded, "the search matches more than %d entries", s.sizeLimit)
	case s.query.Page != nil && s.pageSent == s.query.Page.Size:
		s.outcome.Cookie, s.err = s.sealCookie(at)
	default:
		out := s.render(e)
		s.endScan() // the client may be slow to read
		s.at.sent, s.pageSent, s.err = at.sent+1, s.pageSent+1, s.writer.WriteEntry(out)
		return s.err == nil
	}
	return false
}

// scanStride is how many entries a search examines between looks at the clock.
const scanStride = 128

// pace keeps a long search within its time, and makes it queue with the other
// long ones, so that processors stay free for short requests.
func (s *search) pace() bool {
	if s.examined++; s.examined%scanStride != 0 {
		return true
	}
	limit := time.Duration(s.d.config.SearchSeconds) * time.Second
	if asked := s.query.TimeLimit; asked > 0 {
		limit = min(limit, asked)
	}
	if now := s.Store.Now(); s.deadline.IsZero() {
		s.deadline = now.Add(limit)
	} else if now.After(s.deadline) {
		s.err = refusal.New(refusal.TimeLimitExceeded, "the search took longer than %v; narrow it, or ask for pages", limit)
		return false
	}
	s.endScan()
	if s.err = s.ctx.Err(); s.err == nil {
		s.err = s.d.scans.Take(s.ctx)
	}
	s.scanning = s.err == nil
	return s.scanning
}

func (s *search) endScan() {
	if s.scanning {
		s.scanning = false
		s.d.scans.Give()
	}
}
