package workforce_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	wf "github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/directory/internal/campustest"
)

func anyOf[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }

// recordValues has few values for each column, so that guesses hit and records have twins.
var recordValues = map[string][]string{
	"businessArea": {"1", "2", "3"}, "personnelNumber": {"11", "22", "33", "44"}, "employeeName": {"Ann", "Bo", "Cy", ""},
	"ssn": {"900-1", "900-2", "900-3", ""}, "jobClass": {"Nurse", "Clerk"}, "salary": {"900", "1000"},
}

var recordAttributes = strings.Fields("businessArea personnelNumber employeeName ssn jobClass salary")

func guessFilter(r *rand.Rand, depth int) string {
	attr := anyOf(r, recordAttributes...)
	value := anyOf(r, recordValues[attr][:2]...)
	if depth > 0 && r.IntN(2) == 0 {
		a, b := guessFilter(r, depth-1), guessFilter(r, depth-1)
		return anyOf(r, "(!"+a+")", "(&"+a+b+")", "(|"+a+b+")")
	}
	return "(" + anyOf(r, attr+"="+value, strings.ToUpper(attr)+"="+value, attr+">="+value, attr+"<="+value, attr+"~="+value, attr+"=*",
		attr+"="+value[:1]+"*", attr+":caseExactMatch:="+value, attr+":dn:="+value, ":caseIgnoreMatch:="+value, ":dn:2.5.13.2:="+value,
		attr+";x="+value, "objectClass=*", "objectClass=*", "cn>=8", "modifyTimestamp>=20260101000300Z") + ")"
}

// transcript asks a seeded series of questions, and returns all that the answers tell.
func (a *agency) transcript(seed uint64, dns []string) (lines []string) {
	r := rand.New(rand.NewPCG(seed, 1))
	for range 80 {
		if r.IntN(5) == 0 {
			dn, attr := anyOf(r, dns...), anyOf(r, recordAttributes...)
			holds, err := a.As("ann").Compare(a.T.Context(), dn, attr, anyOf(r, recordValues[attr]...))
			lines = append(lines, fmt.Sprintln("compare", dn, attr, holds, err))
			continue
		}
		filter := guessFilter(r, 2)
		q := a.Query(anyOf(r, campustest.Base, headcountDN, "ou=workforce,"+campustest.Base, anyOf(r, dns...)), "(&(objectClass=workforceRecord)"+filter+")")
		for range r.IntN(4) {
			q.Attributes = append(q.Attributes, anyOf(r, anyOf(r, recordAttributes...), anyOf(r, "*", "+", "1.1", "ssn;range=0-*", "employeeName;range=0-0")))
		}
		if r.IntN(3) == 0 {
			q.Sort = []directory.SortKey{{Attribute: anyOf(r, recordAttributes...), Reverse: r.IntN(2) == 0}}
		}
		q.TypesOnly, q.SizeLimit, q.Page = r.IntN(5) == 0, anyOf(r, 0, 0, 5), &directory.Page{Size: anyOf(r, 20, 1000)}
		for more := true; more; {
			var got campustest.Found
			outcome, err := a.As("ann").Search(a.T.Context(), q, &got)
			lines = append(lines, fmt.Sprintln(q.Base, filter, q.Attributes, q.Sort, got, len(outcome.Cookie), outcome.Diagnostic, err))
			q.Page.Cookie, more = outcome.Cookie, len(outcome.Cookie) > 0
		}
	}
	return lines
}

// A caller learns nothing of values whose change alters none of their answers.
// The change here is a sync, so DNs, order and times cannot follow a person either.
func TestOtherAreasIdentitiesChangeNoAnswer(t *testing.T) {
	for seed, role := range []wf.Role{wf.AgencyUser, wf.AgencySecureUser, wf.SmallAgencyUser, wf.SmallAgencySecureUser, wf.EnterpriseUser} {
		r := rand.New(rand.NewPCG(uint64(seed), 0))
		a := newAgency(t)
		a.grant("ann", role)
		a.grant("bob", wf.EnterpriseUser)
		rows := make([][]string, 30)
		for i := range rows {
			for _, attr := range recordAttributes {
				rows[i] = append(rows[i], anyOf(r, recordValues[attr]...))
			}
		}
		a.load(rows)
		dns := a.Search(a.As("bob"), campustest.Base, "(objectClass=workforceRecord)", "1.1").FullNames()
		before := a.transcript(uint64(seed), dns)

		r.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
		for _, row := range rows {
			for i := 1; i <= 3 && row[0] != "1"; i++ {
				row[i] = anyOf(r, recordValues[recordAttributes[i]]...)
			}
		}
		a.load(rows)
		after := a.transcript(uint64(seed), dns)
		// The statewide role shows that the questions can tell.
		if same := slices.Equal(before, after); same == (role == wf.EnterpriseUser) {
			i := 0
			for i < min(len(before), len(after))-1 && before[i] == after[i] {
				i++
			}
			t.Errorf("%s: the same answers: %t\n%s%s", role, same, before[i], after[i])
		}
	}
}
