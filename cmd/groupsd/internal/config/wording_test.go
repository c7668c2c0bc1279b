package config

import (
	"strings"
	"testing"
)

func TestErrorsSpeakOfTheFile(t *testing.T) {
	const noBreak = "there is a no-break space (U+00A0): type a plain space in its place"
	for text, want := range map[string]string{
		"[certs]\nserver_days = 'many'":          "line 2: certs.server_days: it must be a whole number, without quotes",
		"[certs]\nnames = 'a.example.edu'":       "line 2: certs.names: it must be a list in [brackets], each item text in quotes",
		"[certs]\nnames = [1]":                   "line 2: certs.names: it must be text in quotes",
		"[feeds]\nrequire_final_newline = 'yes'": "line 2: feeds.require_final_newline: it must be true or false, without quotes",
		"[feeds]\ndate_order = 1":                "line 2: feeds.date_order: it must be text in quotes",
		"[feeds.columns]\npeople = 'Login'":      "line 2: feeds.columns.people: it must be a table of settings",
		"[sql.hr]\ntimeout = [1]":                `line 2: sql.hr.timeout: it must be a length of time in quotes, such as "30s"`,
		"certs = true":                           "line 1: certs: it must be a table of settings",
		"[log]\nlevel = 300":                     "line 2: log.level: 300 is out of range",
		"[log]\nlevel = 'loud'":                  "line 2: log.level: 'loud' is not debug, info, warn or error",
		"[log]\nlevel = warn":                    "line 2: text needs quotes, and a flag is true or false",
		"[log]\nformat = text":                   "line 2: text needs quotes, and a flag is true or false",
		"[feeds.max_age]\npeople = 3":            `feeds.max_age.people needs a unit, as in "3s"`,
		"[certs]\ndefaults = 2":                  "line 2: unknown key certs.defaults: put defaults at the top, above the first [section]",
		"[certs]\nlog = 2":                       "line 2: unknown key certs.log",
		"[domain]":                               "line 1: domain: it takes a value after =, and has no settings under it",
		"[[certs]]":                              "line 1: certs: it is not a list, so it cannot stand in [[double brackets]]",
		"domain\u00a0= 'a.edu'":                  "line 1: " + noBreak,
		"domain =\u00a0'a.edu'":                  "line 1: " + noBreak,
		"# é\r\ndomain = 'é.edu'\u00a0":          "line 2: " + noBreak,
		"[certs]\n\u00a0names = []":              "line 2: " + noBreak,
		"[certs]\nnames = ['a',\u00a0'b']":       "line 2: " + noBreak,
		"[certs]\nserver_days = 1\u00a0000":      "line 2: " + noBreak,
		"\u200bdomain = 'a.edu'":                 "line 1: there is an invisible character (U+200B): delete it",
		"domain = “a.edu”":                       `line 1: “ is a typographic quote: type a plain " in its place`,
		"domäin = 'a.edu'":                       "line 1: ä (U+00E4) can stand only inside quotes",
		"domain = '\xe9.edu'":                    "line 1: the text is not UTF-8: save the file as UTF-8",
		"\xff\xfed\x00":                          "it is in UTF-16: save it as UTF-8",
	} {
		if _, err := load(t, text); err == nil || !strings.HasSuffix(err.Error(), FileName+": "+want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}
