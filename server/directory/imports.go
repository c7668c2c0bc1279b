package directory

import (
	"context"

	"github.com/groupsd/groupsd/internal/foreign"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/imports"
)

type (
	// ImportOptions say where and how to import.
	ImportOptions = imports.Options
	// ImportLimits bound what an import may remove without force.
	ImportLimits = imports.Limits
	// ImportReport tells what an import did, or would do.
	ImportReport = imports.Report
	// ImportVerdict tells how imported groups differ from the source's.
	ImportVerdict = imports.Verdict
)

// Import brings another system's groups under a stem, for a service administrator.
func (v *View) Import(ctx context.Context, source *foreign.Directory, opts ImportOptions) (*ImportReport, error) {
	return imports.Run(ctx, &v.seen, source, opts)
}

// VerifyImport compares the effective members of the groups imported under stem with the source's.
func (v *View) VerifyImport(source *foreign.Directory, stem schema.GroupID) (*ImportVerdict, error) {
	return imports.Verify(&v.seen, source, stem)
}
