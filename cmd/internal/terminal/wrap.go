package terminal

import (
	"strings"
	"unicode/utf8"
)

// Wrap joins words into lines of up to width characters, each with its newline. The
// first line starts with label, and the others with as many spaces.
func Wrap(label, separator string, words []string, width int) string {
	var done strings.Builder
	line := label
	for i, word := range words {
		if i > 0 && utf8.RuneCountInString(line+separator+word) > width {
			done.WriteString(line + "\n")
			line = strings.Repeat(" ", utf8.RuneCountInString(label))
		} else if i > 0 {
			line += separator
		}
		line += word
	}
	return done.String() + line + "\n"
}
