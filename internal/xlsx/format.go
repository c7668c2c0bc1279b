package xlsx

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// format is what a number format says of a value's meaning. One that only rounds
// or decorates, as for money, is the zero format.
type format struct {
	date, clock bool
	// mask is set for a code with leading zeros, such as 00-0000. Each 0 in it stands for a digit.
	mask string
}

func readFormats(p parts, part string) ([]format, error) {
	var styles struct {
		Custom []struct {
			ID   int    `xml:"numFmtId,attr"`
			Code string `xml:"formatCode,attr"`
		} `xml:"numFmts>numFmt"`
		Cells []struct {
			Format int `xml:"numFmtId,attr"`
		} `xml:"cellXfs>xf"`
	}
	if err := p.decode(part, &styles); err != nil {
		return nil, err
	}
	custom := map[int]format{}
	for _, c := range styles.Custom {
		custom[c.ID] = parseFormat(c.Code)
	}
	formats := make([]format, len(styles.Cells))
	for i, cell := range styles.Cells {
		var ok bool
		if formats[i], ok = custom[cell.Format]; !ok {
			formats[i] = builtInFormat(cell.Format)
		}
	}
	return formats, nil
}

// builtInFormat follows ECMA-376 part 1, 18.8.30.
func builtInFormat(id int) format {
	switch {
	case 18 <= id && id <= 21, 32 <= id && id <= 33, id == 45, id == 47:
		return format{clock: true}
	case 14 <= id && id <= 22, 27 <= id && id <= 36, 50 <= id && id <= 58:
		return format{date: true}
	}
	return format{}
}

var (
	literal    = regexp.MustCompile(`"[^"]*"|[\\_*].`)
	elapsed    = regexp.MustCompile(`\[(h+|m+|s+)\]`)
	annotation = regexp.MustCompile(`\[[^\]]*\]|general`)
	// A mask's fixed text has no digit, so that the zeros are all places.
	maskCode = regexp.MustCompile(`^(?:[0() -]|\\[-() \pL]|"[-() \pL]*")+$`)
	unquote  = strings.NewReplacer(`"`, "", `\`, "")
)

func parseFormat(code string) format {
	positive, _, _ := strings.Cut(code, ";")
	if positive = annotation.ReplaceAllString(positive, ""); maskCode.MatchString(positive) && strings.Count(positive, "0") > 1 {
		return format{mask: unquote.Replace(positive)}
	}
	code = strings.ToLower(literal.ReplaceAllString(code, ""))
	if elapsed.MatchString(code) {
		return format{}
	}
	code = annotation.ReplaceAllString(code, "")
	clock := strings.ContainsAny(code, "hs")
	return format{date: strings.ContainsAny(code, "yd") || !clock && strings.Contains(code, "m"), clock: clock}
}

const (
	secondsInDay = 24 * 60 * 60
	// precision is the number of digits that Excel keeps. Any more are noise.
	precision = 15
	// phantomDay is 29 February 1900, which Excel counts although it never was.
	phantomDay = 60
)

// show writes a stored number as it is meant.
func (f format) show(stored string, epoch time.Time) string {
	if f == (format{}) && !strings.ContainsAny(stored, ".eE") {
		return stored
	}
	n, err := strconv.ParseFloat(stored, 64)
	switch {
	case err != nil:
		return stored
	case f.date && 1 <= n && n < 3e6:
		if epoch.Equal(Epoch1900) && n < phantomDay {
			n++
		}
		if t := timeAt(epoch, n); t.Year() <= 9999 {
			return strings.TrimSuffix(t.Format(time.DateTime), " 00:00:00")
		}
	case f.clock && !f.date && 0 <= n && n < 1:
		return timeAt(epoch, n).Format(time.TimeOnly)
	}
	if strings.ContainsAny(stored, ".eE") && math.Abs(n) < 1e15 {
		n, _ = strconv.ParseFloat(strconv.FormatFloat(n, 'g', precision, 64), 64)
		stored = strconv.FormatFloat(n, 'f', -1, 64)
	}
	if f.mask != "" && strings.Trim(stored, "0123456789") == "" {
		return fill(f.mask, stored)
	}
	return stored
}

func timeAt(epoch time.Time, days float64) time.Time {
	return time.Unix(epoch.Unix()+int64(math.Round(days*secondsInDay)), 0).UTC()
}

// fill puts digits in a mask's places from the right. The first place takes all that are left.
func fill(mask, digits string) string {
	text, first := []byte(mask), strings.IndexByte(mask, '0')
	for i := len(text) - 1; i >= first && digits != ""; i-- {
		if text[i] == '0' {
			text[i], digits = digits[len(digits)-1], digits[:len(digits)-1]
		}
	}
	return string(text[:first]) + digits + string(text[first:])
}
