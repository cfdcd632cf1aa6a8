package report

import (
	"strconv"
	"strings"
)

// quotedMarks undoes the escapes that only a quoted string needs.
var quotedMarks = strings.NewReplacer(`\\`, `\`, `\"`, `"`)

// Escape spells out the characters that a terminal might obey or hide.
func Escape(s string) string {
	quoted := strconv.QuoteToGraphic(s)
	return quotedMarks.Replace(quoted[1 : len(quoted)-1])
}
