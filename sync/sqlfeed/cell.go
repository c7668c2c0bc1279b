package sqlfeed

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	mssql "github.com/microsoft/go-mssqldb"
)

// The days that stand for all that a year of four digits cannot express.
const (
	firstDay = "1000-01-01"
	lastDay  = "9999-12-31"
)

// cell writes a column's values as a clean file would hold them.
type cell struct {
	text *string
	// kind is the server's name for the column's type.
	kind string
	zone *time.Location
}

// Scan implements [database/sql.Scanner].
func (c *cell) Scan(value any) (err error) {
	switch v := value.(type) {
	case nil:
		*c.text = ""
	case bool:
		if *c.text = "N"; v {
			*c.text = "Y"
		}
	case int64:
		*c.text = strconv.FormatInt(v, 10)
	case float64:
		bits := 64
		if c.kind == "FLOAT4" || c.kind == "REAL" {
			bits = 32
		}
		*c.text = strconv.FormatFloat(v, 'f', -1, bits)
	case time.Time:
		*c.text = c.fromTime(v)
	case []byte:
		*c.text, err = c.fromBytes(v)
	case string:
		*c.text, err = c.fromText(v)
	default:
		*c.text, err = c.fromText(fmt.Sprint(v))
	}
	return err
}

func (c *cell) fromTime(t time.Time) string {
	switch c.kind {
	case "TIME":
		return t.Format(time.TimeOnly)
	case "TIMESTAMPTZ", "DATETIMEOFFSET":
		// Programs write 0001-01-01 for "no date", and a zone must not make another day of it.
		if t.Sub(time.Time{}).Abs() < 24*time.Hour {
			return time.Time{}.Format(time.DateOnly)
		}
		t = t.In(c.zone)
	}
	switch {
	case t.Year() > 9999:
		return lastDay
	case t.Year() < 1:
		return firstDay
	}
	if hour, minute, second := t.Clock(); hour+minute+second == 0 {
		return t.Format(time.DateOnly)
	}
	return t.Format(time.DateTime)
}

func (c *cell) fromBytes(b []byte) (string, error) {
	switch c.kind {
	case "UNIQUEIDENTIFIER":
		var id mssql.UniqueIdentifier
		err := id.Scan(b)
		return id.String(), err
	case "BYTEA", "BINARY", "VARBINARY", "IMAGE":
		return hex.EncodeToString(b), nil
	}
	return c.fromText(string(b))
}

func (c *cell) fromText(text string) (string, error) {
	switch c.kind {
	case "NUMERIC", "DECIMAL", "MONEY", "SMALLMONEY":
		// In a file, 142.000 might be a thousand times 142.
		if whole, fraction, _ := strings.Cut(text, "."); strings.Trim(fraction, "0") == "" {
			return whole, nil
		}
	case "DATE", "TIMESTAMP", "TIMESTAMPTZ":
		switch text {
		case "infinity":
			return lastDay, nil
		case "-infinity":
			return firstDay, nil
		}
	}
	if !utf8.ValidString(text) {
		return "", errors.New("the text is not UTF-8: have the database convert it")
	}
	return text, nil
}
