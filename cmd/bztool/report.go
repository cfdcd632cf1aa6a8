package main

import (
	"encoding/json"
	"fmt"
	"io"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// writeReportJSON writes text, then value on one line. Whatever a terminal might
// obey is escaped.
func writeReportJSON[T any](w io.Writer, text string, value T) error {
	encoded, err := json.Marshal(value)
	if err != nil {
		return err
	}
	out := []byte(text)
	for _, r := range string(encoded) {
		if unicode.IsGraphic(r) {
			out = utf8.AppendRune(out, r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			out = fmt.Appendf(out, `\u%04x`, unit)
		}
	}
	_, err = w.Write(out)
	return err
}

// writeReportLine writes a report as one line of JSON.
func writeReportLine[T any](w io.Writer, report T) error {
	if err := writeReportJSON(w, "", report); err != nil {
		return err
	}
	_, err := io.WriteString(w, "\n")
	return err
}
