package workforce

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/groupsd/groupsd/schema"
)

// Folder names a place for reports: "private", "agency/AREA", "standard", or
// "standard/NAME" for one that a security administrator has made.
type Folder string

// The folders that every grant holder has. PrivateFolder is each caller's own.
const (
	PrivateFolder  Folder = "private"
	StandardFolder Folder = "standard"
)

const (
	agencyPrefix   = "agency/"
	standardPrefix = "standard/"
)

// AgencyFolder returns an area's folder.
func AgencyFolder(area Area) Folder { return Folder(agencyPrefix + area) }

// ParseFolder reads a folder's name.
func ParseFolder(text string) (Folder, error) {
	f := Folder(schema.Fold(text))
	if area, is := f.Area(); is && area != "" {
		return AgencyFolder(AreaOf(string(area))), nil
	}
	if name, is := strings.CutPrefix(string(f), standardPrefix); is && namePattern.MatchString(name) || f == PrivateFolder || f == StandardFolder {
		return f, nil
	}
	return "", fmt.Errorf("%.80q is not a folder: use private, agency/AREA, standard or standard/NAME", text)
}

// Area returns the area whose folder f is.
func (f Folder) Area() (Area, bool) {
	area, is := strings.CutPrefix(string(f), agencyPrefix)
	return Area(area), is
}

// Custom reports whether f is one of those under the standard folder.
func (f Folder) Custom() bool { return strings.HasPrefix(string(f), standardPrefix) }

var namePattern = regexp.MustCompile(`^[\pL\pN][\pL\pN ._-]{0,79}$`)

// CheckName checks the name of a report, or of the file that it is written to.
func CheckName(name string) error {
	if !namePattern.MatchString(name) {
		return fmt.Errorf("%.80q cannot be a name: use up to 80 letters, digits, spaces and . _ -, starting with a letter or digit", name)
	}
	return nil
}
