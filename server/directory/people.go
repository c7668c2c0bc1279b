package directory

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/view"
)

// Card is what tells a person from their namesakes, as far as the caller may see it.
type Card = view.Card

// Person describes someone. One who is hidden is refused like one who does not exist.
func (v *View) Person(id schema.NetID) (*Card, error) { return v.reader().Person(id) }

// FindPeople returns the first few who have an address, or all of some words in their NetID and
// name, and how many there are.
func (v *View) FindPeople(text string) (found []Card, total int, err error) {
	return v.reader().FindPeople(text)
}
