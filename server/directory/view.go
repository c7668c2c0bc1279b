package directory

import (
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/tree"
	"github.com/groupsd/groupsd/server/directory/internal/view"
)

// Caller is who has authenticated. It holds no rights: those are judged for each
// [View]. The zero Caller is anonymous.
type Caller = policy.Caller

// View is the directory as one caller may see and change it, at one moment. Take
// a new one for each operation. It is not safe for concurrent use.
type View struct {
	view.View
	d    *Directory
	tree tree.Reader
}

// View returns c's view. A caller whose login has ended has the anonymous one.
func (d *Directory) View(c Caller) *View { return d.open(d.source.ViewOf(c)) }

func (d *Directory) open(seen view.View) *View {
	v := &View{View: seen, d: d}
	v.tree = d.tree.Reader(&v.View)
	return v
}

type (
	// Receipt tells of a change that was made.
	Receipt = view.Receipt
	// Assignment gives a role to a person, an application, a group or anyone.
	Assignment = view.Assignment
	// Senders tells who may mail a group: anyone, the members of some groups or, if neither is set, its
	// own members.
	Senders = view.Senders
)
