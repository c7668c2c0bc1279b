package ldapwrite_test

import (
	"fmt"
	"testing"

	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/directory/internal/campustest"
)

func TestModifyIsAtomicAndHasTheStandardCodes(t *testing.T) {
	c := campustest.New(t)
	c.Staff("ann", "bob", "cy")
	c.Create("ann", "u_ann_inner", directory.Edit{Add: c.Members("cy")})
	c.Create("ann", "u_ann_g", directory.Edit{Add: c.Members("group:u_ann_inner", "ann")})
	mod := func(op directory.ModifyOp, attr string, values ...string) directory.Modification {
		return directory.Modification{Op: op, Attribute: attr, Values: values}
	}
	addBob := mod(directory.AddValues, "member", c.DN("bob"))
	for _, test := range []struct {
		then directory.Modification
		want directory.Code
	}{
		{addBob, directory.ValueExists},
		{mod(directory.AddValues, "member", c.DN("nobody")), directory.ConstraintViolation},
		{mod(directory.AddValues, "member", "nonsense"), directory.InvalidSyntax},
		{mod(directory.AddValues, "member", c.DN("group:u_ann_g")), directory.ConstraintViolation},
		{mod(directory.DeleteValues, "member", c.DN("nobody")), directory.NoSuchAttribute},
		{mod(directory.DeleteValues, "member", c.DN("cy")), directory.Unwilling},
		{mod(directory.DeleteValues, "owner"), directory.ConstraintViolation},
		{mod(directory.DeleteValues, "description"), directory.NoSuchAttribute},
		{mod(directory.ReplaceValues, "description", "a", "b"), directory.ConstraintViolation},
		{mod(directory.ReplaceValues, "cn", "x"), directory.NotAllowedOnRDN},
		{mod(directory.ReplaceValues, "sn", "x"), directory.ObjectClassViolation},
		{mod(directory.ReplaceValues, "nonsense", "x"), directory.UndefinedAttributeType},
	} {
		_, err := c.As("ann").ModifyEntry(t.Context(), c.DN("group:u_ann_g"), []directory.Modification{addBob, test.then})
		campustest.Expect(t, fmt.Sprint(test.then), campustest.CodeOf(err), test.want)
		campustest.Expect(t, "the members afterwards", c.Roster("ann", "u_ann_g"), "[ann cy]")
	}
	// A stranger's errors must not tell who is in.
	for _, who := range []string{"ann", "bob", "cy"} {
		_, err := c.As("bob").ModifyEntry(t.Context(), c.DN("group:u_ann_g"), []directory.Modification{mod(directory.DeleteValues, "member", c.DN(who))})
		campustest.Expect(t, "a stranger deleting "+who, campustest.CodeOf(err), directory.InsufficientAccess)
	}
	_, err := c.As("ann").ModifyEntry(t.Context(), c.DN("group:u_ann_g"), []directory.Modification{mod(directory.ReplaceValues, "member", c.DN("cy")), addBob})
	c.Must(err)
	campustest.Expect(t, "after a replace", c.Roster("ann", "u_ann_g"), "[bob cy]")
}
