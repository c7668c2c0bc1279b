package query

import (
	"context"
	"sync"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/bounded"
	"github.com/groupsd/groupsd/server/directory/internal/logic"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
)

// Engine holds what all requests share.
type Engine struct {
	Site *schema.Site
	// Scans bounds the long searches that run at one time, and TimeLimit each search or page.
	Scans     bounded.Slots
	TimeLimit time.Duration
	Now       func() time.Time
}

// search is one run of a [Query].
type search struct {
	matcher
	renderer
	tree     Tree
	ctx      context.Context
	query    *Query
	writer   EntryWriter
	filter   Term
	operands [4]Term // room for filter's
	sections []Section
	walker   walker

	at        position // of the next entry to send
	sizeLimit int
	pageSent  int
	outcome   Outcome
	err       error

	examined int
	deadline time.Time
	scanning bool // holds one of the engine's scan slots
}

// position is a place in a search's results.
type position struct {
	section int
	number  uint32
	keys    []sortValue // of a sorted search
	sent    int         // entries that came before
}

// Search sends w the entries of tree that match q, whose base is already parsed. It does not keep q.
func (e *Engine) Search(ctx context.Context, tree Tree, base schema.Name, q *Query, w EntryWriter) (_ Outcome, err error) {
	s := spareSearches.Get().(*search)
	defer s.release()
	s.compiler, s.tree, s.ctx, s.query, s.writer = compiler{Engine: e, Vocabulary: tree}, tree, ctx, q, w
	if s.sizeLimit = tree.SizeLimit(); s.sizeLimit == 0 || q.SizeLimit > 0 && q.SizeLimit < s.sizeLimit {
		s.sizeLimit = max(q.SizeLimit, 0)
	}
	s.filter, s.selection, s.typesOnly = s.compileIn(s.operands[:], &q.Filter), selectionOf(tree, q.Attributes), q.TypesOnly
	if s.sections, err = tree.Sections(base, q.Scope, &s.filter); err != nil {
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

// Walk visits the entries of a section that match a filter, at the pace of a search.
func (e *Engine) Walk(ctx context.Context, words Vocabulary, f *schema.Filter, section Section, visit func(Item) bool) error {
	s := &search{matcher: matcher{compiler: compiler{Engine: e, Vocabulary: words}}, ctx: ctx, query: &Query{}, filter: e.Compile(words, f), sections: []Section{section}}
	defer s.endScan()
	s.walk(position{}, func(_ position, item Item) bool { return visit(item) })
	return s.err
}

// spareSearches keeps searches' buffers. Garbage is dear here, since each
// collection walks the whole directory.
var spareSearches = sync.Pool{New: func() any { return new(search) }}

func (s *search) release() {
	s.endScan()
	*s = search{renderer: s.emptied(), walker: walker{each: s.walker.each}}
	spareSearches.Put(s)
}

// walk visits the entries that match, from a position on, while visit returns true.
func (s *search) walk(from position, visit func(position, Item) bool) {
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
	visit func(position, Item) bool
	more  bool
	each  func(number uint32, e Item) bool // the search's examine
}

func (s *search) examine(number uint32, e Item) bool {
	w := &s.walker
	w.at.number = number
	w.more = s.pace() && (s.match(&s.filter, e) != logic.True || w.visit(w.at, e))
	return w.more
}

// send writes one entry, or ends the search before it. A limit thus fails only
// a search that it cuts, and the last page has no cookie.
func (s *search) send(at position, e Item) bool {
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
	limit := s.TimeLimit
	if asked := s.query.TimeLimit; asked > 0 {
		limit = min(limit, asked)
	}
	if now := s.Now(); s.deadline.IsZero() {
		s.deadline = now.Add(limit)
	} else if now.After(s.deadline) {
		s.err = refusal.New(refusal.TimeLimitExceeded, "the search took longer than %v; narrow it, or ask for pages", limit)
		return false
	}
	s.endScan()
	if s.err = s.ctx.Err(); s.err == nil {
		s.err = s.Scans.Take(s.ctx)
	}
	s.scanning = s.err == nil
	return s.scanning
}

func (s *search) endScan() {
	if s.scanning {
		s.scanning = false
		s.Scans.Give()
	}
}
