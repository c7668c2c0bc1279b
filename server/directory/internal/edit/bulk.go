package edit

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// The checks of an edit, for one who plans many groups in one change.

// Claim checks that the caller may create id, and returns how.
func (v Editor) Claim(id schema.GroupID, naming Naming) (store.Creation, error) {
	return v.claim(id, naming)
}

// CheckName refuses an ID that no hand-kept group may have, under any stem.
func (v Editor) CheckName(id schema.GroupID) error {
	if _, err := schema.ParseGroupID(string(id)); err != nil {
		return err
	}
	if v.Snap.Person(schema.NetID(id)) != nil {
		return refuseNetID(id)
	}
	return v.checkUnreserved(id)
}

// CleanDisplayName returns text as it would be stored, or refuses it.
func CleanDisplayName(text string) (string, error) {
	return view.CleanText("display name", text, maxDisplayName, "")
}

// CleanDescription is like [CleanDisplayName].
func CleanDescription(text string) (string, error) {
	return view.CleanText("description", text, maxDescription, "\t\r\n")
}
