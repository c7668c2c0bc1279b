package feed

import "testing"

func TestWholeNumbers(t *testing.T) {
	for _, text := range []string{"2015", "02015", "2015.0", "2015,00", "2,015", "2.015", "2 015", "2.015E+03", "２０１５", "'2015"} {
		if n, err := ParseWhole(text); n != 2015 || err != nil {
			t.Errorf("%s gave %d, %v", text, n, err)
		}
	}
	for _, text := range []string{"", "-1", "2.5", "2.000", "NaN", "Inf", "0x10", "1e99", "about 5"} {
		if n, err := ParseWhole(text); err == nil {
			t.Errorf("%s gave %d", text, n)
		}
	}
}

func TestBudgetNumbers(t *testing.T) {
	for text, want := range map[string]string{
		"06-0600": "060600", "6-0600": "060600", "06–0600": "060600", "60600": "060600", "60,600": "060600",
		"06-600": "", "1234567": "", "Jun-00": "",
	} {
		if got, err := parseDigits(text, 6); got != want || (err == nil) != (want != "") {
			t.Errorf("%s gave %q, %v", text, got, err)
		}
	}
}
