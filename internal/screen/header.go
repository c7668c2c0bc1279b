package screen

import (
	"regexp"
	"slices"
	"strings"
)

// topic is what a column's name says that it holds.
type topic uint8

const (
	unknownTopic topic = iota
	secureTopic
	personTopic   // who someone is
	amountTopic   // money or time, which may differ for everyone
	categoryTopic // something that people share, or an event in a job
)

var (
	// These are matched against a name in snake_case.
	secureWords = regexp.MustCompile(`birth|phone|e_?mail|addr|passport|postcode|soc(ial)?_?(sec|ins)|` +
		`(national|tax|taxpayer|government)_?(id|ins|n[ou])|drivers?_?(s_)?lic|home_(city|town)|` +
		`(^|_)(ss|ssn|sin|tin|itin|dob|bday|born|mobile|cell|tel|fax|street|zip|zipcode|postal|bank|iban|routing|latitude|longitude)\d*(_|$)`)
	personWords = regexp.MustCompile(`(first|last|middle|given|family|full|legal|preferred|maiden|nick|sur|fore|user)_?name|` +
		`(^|_)(netid|login|logon|badge|pidm|eid|upn|eppn|pernr)(_|$)|` +
		`(^|_)(employee|empl?|worker|pers|person|personnel|staff|student|user)_?(id|no|nr|nbr|num|number|name)(_|$)|` +
		`(^|_)(employee|worker|person|supervisor|manager|spouse|dependent|beneficiary|contact|grievant)(_?(id|no|number|name))?$`)

	amountWords = strings.Fields(`salary pay wage wages earnings gross net amount amt rate cost total balance tax taxes withheld withholding
		deduction deductions contribution allowance stipend bonus overtime compensation hours days years fte percent pct count ytd`)
	categoryWords = strings.Fields(`job class classification title family grade step range level rank type status category group reason
		action issue agency area department dept division unit org organization program fund budget center county campus location
		union period year month quarter hire hired rehire start begin end effective termination separation seniority service appointment`)
	// fillers follow the word that tells a name's topic, as in job_code and hire_date.
	fillers = strings.Fields(`code cd id no number name desc description text date dt usd`)
)

// topicOf goes by the last word that tells anything, so phone_allowance is an amount.
func topicOf(column string) topic {
	words := strings.FieldsFunc(column, func(r rune) bool { return r == '_' || '0' <= r && r <= '9' })
	var last string
	for _, word := range words {
		if !slices.Contains(fillers, word) {
			last = word
		}
	}
	switch {
	case last != "" && last == words[len(words)-1] && slices.Contains(amountWords, last):
		return amountTopic
	case secureWords.MatchString(column):
		return secureTopic
	case personWords.MatchString(column):
		return personTopic
	case slices.Contains(categoryWords, last) || slices.Contains(amountWords, last):
		return categoryTopic
	}
	return unknownTopic
}
