package workforce

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	wf "github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/store"
)

// ReportFolder is a folder whose reports the caller may list and run.
type ReportFolder struct {
	Name wf.Folder `json:"name"`
	// Manages tells whether the caller may save and delete reports in it.
	Manages bool `json:"manages"`
}

// customFolders holds, by name, the folders under the standard one.
var customFolders = store.NewTable[struct{}]("workforce-folder")

// shelf is a folder that was opened with the caller's rights.
type shelf struct {
	ReportFolder
	grant *grant
	// prefix starts the keys of its reports. A private folder's holds the owner's
	// number, so a later holder of the NetID starts with an empty one.
	prefix string
}

func (v Desk) openFolder(name wf.Folder, toManage bool) (*shelf, error) {
	g, err := v.needGrant()
	if err != nil {
		return nil, err
	}
	if name, err = wf.ParseFolder(string(name)); err != nil {
		return nil, refusal.New(refusal.NamingViolation, "%v", err)
	}
	views, manages := g.clearance.RightsOn(name)
	_, isAgency := name.Area()
	switch {
	case !views:
		return nil, refusal.New(refusal.InsufficientAccess, "%s is not the folder of one of your agencies", name)
	case toManage && !manages && isAgency:
		return nil, refusal.New(refusal.InsufficientAccess, "only a power user of the agency may change %s", name)
	case toManage && !manages:
		return nil, refusal.New(refusal.InsufficientAccess, "only a security-admin may change %s", name)
	case name == wf.PrivateFolder:
		return &shelf{ReportFolder{name, manages}, g, fmt.Sprintf("%s/%d\x00", name, g.Subject)}, nil
	case name.Custom():
		if _, found, err := customFolders.Get(v.Snap, string(name)); err != nil || !found {
			return nil, cmp.Or[error](err, refusal.New(refusal.NoSuchObject, "there is no folder %s", name))
		}
	}
	return &shelf{ReportFolder{name, manages}, g, string(name) + "\x00"}, nil
}

// ReportFolders lists the caller's folders: the private one, the agencies', then the standard ones.
func (v Desk) ReportFolders() ([]ReportFolder, error) {
	g, err := v.needGrant()
	if err != nil {
		return nil, err
	}
	names := []wf.Folder{wf.StandardFolder}
	for _, area := range g.clearance.Areas {
		names = append(names, wf.AgencyFolder(area))
	}
	err = errors.Join(
		customFolders.Scan(v.Snap, "", func(name string, _ struct{}) bool { names = append(names, wf.Folder(name)); return true }),
		reports.Scan(v.Snap, string(wf.AgencyFolder("")), func(_ string, r savedReport) bool { names = append(names, r.Folder); return true }))
	slices.Sort(names)
	var folders []ReportFolder
	for _, name := range slices.Insert(slices.Compact(names), 0, wf.PrivateFolder) {
		if views, manages := g.clearance.RightsOn(name); views {
			folders = append(folders, ReportFolder{name, manages})
		}
	}
	return folders, err
}

// CreateReportFolder makes a folder standard/NAME, for a security administrator.
func (v Desk) CreateReportFolder(ctx context.Context, name wf.Folder) error {
	return v.changeFolders(ctx, name, func(d *draft, name wf.Folder) error {
		if _, found, err := customFolders.Get(d.Snap, string(name)); err != nil || found {
			return cmp.Or[error](err, refusal.New(refusal.AlreadyExists, "the folder %s already exists", name))
		}
		return customFolders.Put(&d.Change, string(name), struct{}{})
	})
}

// DeleteReportFolder removes an empty folder standard/NAME, for a security administrator.
func (v Desk) DeleteReportFolder(ctx context.Context, name wf.Folder) error {
	return v.changeFolders(ctx, name, func(d *draft, name wf.Folder) error {
		if held, err := d.Reports(name); err != nil || len(held) > 0 {
			return cmp.Or[error](err, refusal.New(refusal.NotAllowedOnNonLeaf, "%s still holds reports; delete them first", name))
		}
		customFolders.Delete(&d.Change, string(name))
		return nil
	})
}

func (v Desk) changeFolders(ctx context.Context, name wf.Folder, change func(*draft, wf.Folder) error) error {
	_, err := v.update(ctx, func(d *draft) error {
		if _, err := d.openFolder(wf.StandardFolder, true); err != nil {
			return err
		}
		name, err := wf.ParseFolder(string(name))
		if err != nil || !name.Custom() {
			return refusal.New(refusal.NamingViolation, "only folders named standard/NAME can be made and deleted; NAME has up to 80 letters, digits, spaces and . _ -")
		}
		return change(d, name)
	})
	return err
}
