package feed

import (
	"fmt"
	"testing"
)

func TestNullAsText(t *testing.T) {
	for row, want := range map[string]string{
		"NULL,NULL,NULL,NULL":                "|||",
		`\N,\N,\N,\N`:                        "|||",
		"null,Jo,Null,Null":                  "null|Jo|Null|Null",
		"jo,JO,NULL,NULL":                    "jo|JO|NULL|",
		"sukarno,Sukarno,NULL,NULL and void": "sukarno|Sukarno||NULL and void",
	} {
		var got string
		reader := &Reader{Set: folder{writeFeed(t, "x.csv", "netid,given,family,title\n"+row+"\n"), DefaultConfig()}}
		summary, err := reader.Read(t.Context(), Spec{Feed: "x", Required: []string{"netid", "given", "family", "title"}}, func(r *Row) {
			got = fmt.Sprintf("%s|%s|%s|%s", r.NetID("netid"), r.Text("given"), r.FamilyName("family", "given"), r.Text("title"))
		})
		if err != nil || got != want || summary.Invalid != 0 {
			t.Errorf("%s gave %s, %+v, %v; want %s", row, got, summary, err, want)
		}
	}
}
