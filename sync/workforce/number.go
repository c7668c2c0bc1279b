package workforce

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/schema/workforce"
)

// The two ways to write 1234.5: 1,234.5 and 1.234,5.
var (
	withPoint = regexp.MustCompile(`^(\d+|[1-9]\d{0,2}(?:[, ']\d{3})+)(?:\.(\d+))?$`)
	withComma = regexp.MustCompile(`^(\d+|[1-9]\d{0,2}(?:[. ']\d{3})+)(?:,(\d+))?$`)

	// The exponent needs its sign: 12E3 may be a code.
	withExponent = regexp.MustCompile(`^\d([.,]\d+)?e[+-]\d\d?$`)

	groupMarks = strings.NewReplacer(",", "", ".", "", " ", "", "'", "")
)

// plainNumber reads an amount such as -$1,234.50, (12,00 €) or 1.2E+03.
func plainNumber(text string, style *regexp.Regexp) (string, bool) {
	const around = "$€£ "
	text, sign := strings.Trim(schema.Fold(text), around), ""
	if rest, minus := strings.CutPrefix(strings.Replace(text, "\u2212", "-", 1), "-"); minus {
		text, sign = rest, "-"
	} else if strings.HasPrefix(text, "(") && strings.HasSuffix(text, ")") {
		text, sign = text[1:len(text)-1], "-"
	}
	if withExponent.MatchString(text) {
		value, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
		return sign + strconv.FormatFloat(value, 'f', -1, 64), err == nil
	}
	m := style.FindStringSubmatch(strings.Trim(text, around))
	if m == nil {
		return "", false
	}
	return strings.TrimSuffix(sign+groupMarks.Replace(m[1])+"."+m[2], "."), true
}

// tidyNumbers rewrites a column that mostly holds numbers in their plain form.
// It returns what the operator should know of a choice that it made.
func tidyNumbers(rows [][]string, column int) (remark string) {
	var filled, plain int
	for _, row := range rows {
		if row[column] != "" {
			filled++
		}
		if schema.IsNumber(row[column]) {
			plain++
		}
	}
	if plain == filled {
		return ""
	}
	var numbers, onlyPoint, onlyComma, either int
	for _, row := range rows {
		asPoint, point := plainNumber(row[column], withPoint)
		asComma, comma := plainNumber(row[column], withComma)
		switch {
		case !point && !comma:
			continue
		case !comma:
			onlyPoint++
		case !point:
			onlyComma++
		case asPoint != asComma:
			either++
		}
		numbers++
	}
	style := withPoint
	switch {
	case 2*numbers < filled:
		return ""
	case onlyPoint > 0 && onlyComma > 0:
		return "it has both decimal points and decimal commas, so values with a comma were kept as text"
	case onlyComma > 0:
		style, remark = withComma, "commas were read as decimal marks"
	case onlyPoint == 0 && either > 0:
		remark = "nothing tells decimal marks from thousands marks, so a comma was read as a thousands mark and a point as a decimal mark"
	}
	for _, row := range rows {
		if number, ok := plainNumber(row[column], style); ok {
			row[column] = number
		}
	}
	return remark
}

// kindOf tells how a column's values compare. A stray word among numbers must
// not put 900 after 1000.
func kindOf(rows [][]string, column int) (kind workforce.Kind) {
	for _, row := range rows {
		switch value := row[column]; {
		case value == "":
		case !schema.IsNumber(value):
			kind = kind.Merge(workforce.Text)
		case isPlainWhole(value):
			kind = kind.Merge(workforce.Integer)
		default:
			return workforce.Number
		}
	}
	return kind
}

func isPlainWhole(value string) bool {
	n, err := strconv.ParseInt(value, 10, 64)
	return err == nil && strconv.FormatInt(n, 10) == value
}
