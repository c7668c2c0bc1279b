package tree

import (
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/query"
)

func rootDSE(base, version string) *query.Fixed {
	return query.NewFixed("").
		With(schema.AttrNamingContexts, base).
		With(schema.AttrDefaultContext, base).
		With(schema.AttrSubschema, schema.SubschemaDN).
		With(schema.AttrLDAPVersion, "3").
		With(schema.AttrMechanisms, "EXTERNAL").
		// Paging, server-side sort, ManageDsaIT.
		With(schema.AttrControls, "1.2.840.113556.1.4.319", "1.2.840.113556.1.4.473", "2.16.840.1.113730.3.4.2").
		// StartTLS, Who am I, Cancel.
		With(schema.AttrExtensions, "1.3.6.1.4.1.1466.20037", "1.3.6.1.4.1.4203.1.11.3", "1.3.6.1.1.8").
		// The attribute list +, and the filters (&) and (|).
		With(schema.AttrFeatures, "1.3.6.1.4.1.4203.1.5.1", "1.3.6.1.4.1.4203.1.5.3").
		With(schema.AttrVendorName, "groupsd").
		With(schema.AttrVendorVersion, version)
}

func baseEntry(site *schema.Site) *query.Fixed {
	dc, _, _ := strings.Cut(site.Domain(), ".")
	return query.NewFixed(site.Base(), "dcObject", "organization").With(schema.AttrDC, dc).With(schema.AttrO, site.Domain()).InTree(true)
}
