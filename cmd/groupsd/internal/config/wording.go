package config

import (
	"bytes"
	"encoding"
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"

	"github.com/groupsd/groupsd/schema"
)

// The decoder's messages that speak of Go's types or of code points.
var (
	wrongType  = regexp.MustCompile(`^cannot (?:decode TOML|store) .* (?:into|of type) (\S+)$`)
	outOfRange = regexp.MustCompile(`value (\S+) cannot be stored in`)
	bareWord   = regexp.MustCompile(`^unexpected character U\+00[0-7]. '\pL' at start of value|^expected keyword `)
)

const (
	table        = "a table of settings"
	unknownLevel = "Unknown Level String: " // as zerolog says it
)

// reword puts the decoder's error in the terms of someone who edits the file.
func reword(e *toml.DecodeError, text []byte) error {
	line, column := e.Position()
	message := strings.TrimPrefix(e.Error(), "toml: ")
	if strings.HasPrefix(message, "cannot store an array table") {
		message = "it is not a list, so it cannot stand in [[double brackets]]"
	} else if strings.HasPrefix(message, "cannot store a table") {
		message = "it takes a value after =, and has no settings under it"
	} else if m := wrongType.FindStringSubmatch(message); m != nil {
		message = "it must be " + describeType(m[1])
	} else if m := outOfRange.FindStringSubmatch(message); m != nil {
		message = m[1] + " is out of range"
	} else if strings.HasPrefix(message, unknownLevel) {
		message = strings.TrimSuffix(strings.TrimPrefix(message, unknownLevel), ", defaulting to NoLevel") + " is not " + logLevels
	} else if bareWord.MatchString(message) {
		message = "text needs quotes, and a flag is true or false"
	} else if rest := textFrom(text, line, column); len(rest) > 0 && rest[0] >= utf8.RuneSelf && len(e.Key()) == 0 {
		// The decoder would name the character's first byte as if that were all of it.
		message = describeCharacter(rest)
	}
	if len(e.Key()) > 0 {
		message = strings.Join(e.Key(), ".") + ": " + message
	}
	return fmt.Errorf("line %d: %s", line, message)
}

// describeUnknown names a key that no setting has. A setting of the file's top that is
// added at its end falls into the last section.
func describeUnknown(e *toml.DecodeError) string {
	line, _ := e.Position()
	key := e.Key()
	fault := fmt.Sprintf("line %d: unknown key %s", line, strings.Join(key, "."))
	for field := range reflect.TypeFor[Config]().Fields() {
		if name := keyOf(field); len(key) > 1 && name == key[len(key)-1] && describe(field.Type) != table {
			return fault + ": put " + name + " at the top, above the first [section]"
		}
	}
	return fault
}

// keyOf returns a setting's name in the file.
func keyOf(field reflect.StructField) string {
	name, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
	return name
}

// textFrom returns the rest of a line from a column, which counts bytes.
func textFrom(text []byte, line, column int) []byte {
	lines := bytes.Split(text, []byte("\n"))
	if line < 1 || line > len(lines) || column < 1 || column > len(lines[line-1]) {
		return nil
	}
	return lines[line-1][column-1:]
}

func describeCharacter(text []byte) string {
	switch r, size := utf8.DecodeRune(text); {
	case size == 1:
		return "the text is not UTF-8: save the file as UTF-8"
	case r == '\u00a0':
		return "there is a no-break space (U+00A0): type a plain space in its place"
	case unicode.IsSpace(r) || !unicode.IsGraphic(r):
		return fmt.Sprintf("there is an invisible character (%U): delete it", r)
	case unicode.Is(unicode.Quotation_Mark, r):
		return fmt.Sprintf(`%c is a typographic quote: type a plain " in its place`, r)
	default:
		return fmt.Sprintf("%c (%U) can stand only inside quotes", r, r)
	}
}

// describeType says how to write a setting whose Go type has the given name.
func describeType(name string) string {
	if t := findType(reflect.TypeFor[Config](), name); t != nil {
		return describe(t)
	}
	return "another kind of value"
}

func findType(t reflect.Type, name string) reflect.Type {
	if t.String() == name {
		return t
	}
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Map:
		return findType(t.Elem(), name)
	case reflect.Struct:
		for field := range t.Fields() {
			if !field.IsExported() {
				continue
			}
			if found := findType(field.Type, name); found != nil {
				return found
			}
		}
	}
	return nil
}

func describe(t reflect.Type) string {
	switch zero := reflect.Zero(t); {
	case t == reflect.TypeFor[schema.Duration]():
		return `a length of time in quotes, such as "30s"`
	case t.Kind() == reflect.String, reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]()):
		return "text in quotes"
	case t.Kind() == reflect.Bool:
		return "true or false, without quotes"
	case zero.CanInt() || zero.CanUint():
		return "a whole number, without quotes"
	case zero.CanFloat():
		return "a number, without quotes"
	case t.Kind() == reflect.Pointer:
		return describe(t.Elem())
	case t.Kind() == reflect.Slice:
		return "a list in [brackets], each item " + describe(t.Elem())
	}
	return table
}
