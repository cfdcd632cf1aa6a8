package main

import (
	"encoding/json"
	"fmt"
	"io"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// writeJSON writes value on one line, between two texts. Whatever in it a terminal might
// obey is escaped.
func writeJSON[T any](w io.Writer, before string, value T, after string) error {
	encoded, err := json.Marshal(value)
	if err != nil {
		return err
	}
	out := []byte(before)
	for _, r := range string(encoded) {
		if unicode.IsGraphic(r) {
			out = utf8.AppendRune(out, r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			out = fmt.Appendf(out, `\u%04x`, unit)
		}
	}
	_, err = w.Write(append(out, after...))
	return err
}
