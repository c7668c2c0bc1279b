package namelist

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/unicode"
)

func find(n Name) string {
	netid, _, _ := strings.Cut(strings.ToLower(n.Key), "@")
	if slices.Contains([]string{"ann", "bob", "cat", "dan", "staff", "donor"}, netid) {
		return netid
	}
	return ""
}

// keys has ? for text that names no one, and ends with ! if the column is in doubt.
func keys(t *testing.T, table *Table, column string) string {
	t.Helper()
	pick, err := table.Pick(column, find)
	if err != nil {
		return "error"
	}
	var keys []string
	for _, name := range pick.Names {
		keys = append(keys, cmp.Or(name.Key, "?"))
	}
	if pick.Doubt != "" {
		keys = append(keys, "!")
	}
	return strings.Join(keys, " ")
}

func TestPick(t *testing.T) {
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("Name\tNetID\r\nZoë\tann\r\n")
	for _, c := range []struct{ text, column, want string }{
		{"", "", ""},
		{"ann bob, cat\nnosuch; group:u_x", "", "ann bob cat nosuch group:u_x"},
		{"Ann, bob", "", "Ann bob"},
		{"ANN\nBOB\n", "", "ANN BOB"},
		{"ann\tStaff\nbob\tDonor\n", "", "ann bob"},
		{"Staff\tAnn Lee\tann@x.edu\nDonor\tBob Ray\tbob@x.edu", "", "ann@x.edu bob@x.edu"},
		{"Staff\tann", "", "ann"},
		{"Ann Lee,Staff,ann", "", "ann"},
		{"Lee,ann,Staff\nRay,bob\n", "", "ann bob"},
		{"staff\tann\nstaff\tbob\n", "", "ann bob !"},
		{"Staff\tunseen\nDonor\tunknown\n", "", "unseen unknown !"},
		{"Ann Lee\tStaff\nBob Ray\tDonor", "", "Staff Donor !"},
		{"Jo Staff\nAl Donor", "", "? ?"},
		{"ann\tann@x.edu\nbob\tbob@x.edu", "", "ann bob"},
		{"ann,bob\ncat,dan", "", "ann cat !"},
		{"ann,bob\ncat,dan", "all", "ann bob cat dan"},
		{"ann,bob\ncat,dan", "2", "bob dan"},
		{"ann,bob\ncat,dan", "3", "error"},
		{"\ufeffLab roster\nSupervisor,E-mail,Name\ncat,ann@x.edu,\"Lee,\nAnn\"\ndan,,Ray\n", "", "ann@x.edu"},
		{"Supervisor;NetID\ncat;=\"ann\"\n", "", "ann"},
		{"Supervisor,Who\ncat,ann\n", "supervisor", "cat"},
		{"ID,Login name,Role\n1234,ann,Staff\n", "", "ann"},
		{"NetID\nann\nbob", "", "ann bob"},
		{"Name,NetID\nN\xfa\xf1ez,ann\n", "", "ann"},
		{utf16, "", "ann"},
		{"\"Lee,ann\nRay,bob\n", "", "ann bob"},
		{`Ann Lee <ann@x.edu>, "Staff, Bob" <bob@x.edu>, Donor, Cat <cat@x.edu>`, "", "ann@x.edu bob@x.edu cat@x.edu"},
		{"Staff, Ann <ann@x.edu>; Donor, Bob <bob@x.edu>;\ncat@x.edu; Dan <dan@x.edu>", "", "ann@x.edu bob@x.edu cat@x.edu dan@x.edu"},
		{"ann, Bob Ray <bob@x.edu>, cat", "", "ann bob@x.edu cat"},
		{"Staff (o'neil@x.edu)\nmailto:bob@x.edu", "", "o'neil@x.edu bob@x.edu"},
	} {
		table, err := Read(strings.NewReader(c.text))
		if err != nil {
			t.Errorf("%q: %v", c.text, err)
		} else if got := keys(t, table, c.column); got != c.want {
			t.Errorf("%q, column %q: got %q, want %q", c.text, c.column, got, c.want)
		}
	}
}

func TestWorkbook(t *testing.T) {
	book := excelize.NewFile()
	_, err := book.NewSheet("Lab")
	for cell, row := range map[string][]any{"A1": {"Lab roster"}, "A3": {"Name", "Role", "Mail"}, "A4": {`"Red" Lee, Ann`, "Staff", "ann@x.edu"}, "A5": {"Ray", "Donor", "bob@x.edu"}} {
		err = errors.Join(err, book.SetSheetRow("Lab", cell, &row))
	}
	file, errWrite := book.WriteToBuffer()
	table, errRead := Read(bytes.NewReader(file.Bytes()))
	if err := errors.Join(err, errWrite, errRead); err != nil {
		t.Fatal(err)
	}
	if got := keys(t, table, ""); got != "ann@x.edu bob@x.edu" || !strings.Contains(table.Note, "Lab") {
		t.Errorf("got %q, and the note %q", got, table.Note)
	}
	if again, err := Read(strings.NewReader(table.Text())); err != nil || !slices.EqualFunc(again.rows, table.rows, slices.Equal) {
		t.Errorf("%q was read as %v, %v", table.Text(), again, err)
	}
	for _, bad := range []string{file.String()[:file.Len()/2], "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\x00\x00", strings.Repeat("a,", maxCells+1)} {
		if _, err := Read(strings.NewReader(bad)); err == nil {
			t.Errorf("%.20q was read", bad)
		}
	}
}

func FuzzPick(f *testing.F) {
	f.Add("Name,NetID\n\"Lee, Ann\",ann\nBob <bob@x.edu>; cat", "2")
	f.Fuzz(func(t *testing.T, text, column string) {
		table, err := Read(strings.NewReader(text))
		if err != nil {
			return
		}
		if again, err := Read(strings.NewReader(table.Text())); err == nil && keys(t, again, column) != keys(t, table, column) {
			t.Errorf("its text %q is another list", table.Text())
		}
	})
}
