package jsonrows

import (
	"encoding/json"
	"iter"
	"strings"
)

// The functions here take text that is known to be valid JSON. They stand in for
// encoding/json, whose maps hide a repeated name and whose tokens are slow.

const blank = " \t\r\n"

// cut splits text after the value that it starts with.
func cut(text string) (value, rest string) {
	depth := 0
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '"':
			for i++; text[i] != '"'; i++ {
				if text[i] == '\\' {
					i++
				}
			}
		case '{', '[':
			depth++
		case '}', ']', ',', ':', ' ', '\t', '\r', '\n':
			if depth == 0 {
				return text[:i], text[i:]
			}
			if text[i] == '}' || text[i] == ']' {
				depth--
			}
		}
	}
	return text, ""
}

// items yields the values of a list, or by turns the names and values of an object.
func items(container string) iter.Seq[string] {
	return func(yield func(string) bool) {
		var item string
		for rest := container[1 : len(container)-1]; ; {
			if item, rest = cut(strings.TrimLeft(rest, blank+",:")); item == "" || !yield(item) {
				return
			}
		}
	}
}

// flatten calls take for each member of an object. Those of an inner object get its name before
// theirs. If that name is a column itself, the object is its value too, so that it is not read as empty.
func flatten(prefix, object string, depth int, isColumn func(string) bool, take func(name, text string)) {
	var name string
	named := false
	for item := range items(object) {
		switch named = !named; {
		case named:
			name = prefix + textOf(item)
		case item[0] == '{' && depth < maxDepth:
			if isColumn(name) {
				take(name, item)
			}
			flatten(name+"_", item, depth+1, isColumn, take)
		default:
			take(name, textOf(item))
		}
	}
}

// textOf gives a list of plain values with spaces between them, and any other as JSON.
func textOf(value string) string {
	switch value[0] {
	case 'n':
		return ""
	case '"':
		text := value[1 : len(value)-1]
		if strings.Contains(text, `\`) {
			_ = json.Unmarshal([]byte(value), &text) // it is a valid string
		}
		return text
	case '[':
		var words []string
		for item := range items(value) {
			if item[0] == '{' || item[0] == '[' {
				return value
			}
			words = append(words, textOf(item))
		}
		return strings.Join(words, " ")
	}
	return value
}
