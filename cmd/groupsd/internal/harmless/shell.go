package harmless

import (
	"regexp"
	"strings"
)

var plainShellWord = regexp.MustCompile(`^[\w./-][\w./,:=@+-]*$`)

// Shell joins words into a command line, quoted so that a shell reads them as they are.
func Shell(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		if quoted[i] = word; !plainShellWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
