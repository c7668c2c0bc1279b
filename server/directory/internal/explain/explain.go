// Package explain tells a caller about groups: their facts, members, sources and
// history, why someone is in one, and what has changed.
package explain

import "github.com/groupsd/groupsd/server/directory/internal/view"

// Reader answers one caller's questions about groups.
type Reader struct{ *view.View }
