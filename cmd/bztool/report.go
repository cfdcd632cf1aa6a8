package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// What inspect, explain and study have in common.

// openSubject opens the file that a report is about, or standard input for "-".
func openSubject(c console, name string) (io.ReadCloser, error) {
	source, err := openSourceFile(c, name)
	if err != nil {
		return nil, err
	}
	if info, err := source.file.Stat(); name != "-" && err == nil && info.IsDir() {
		source.Close()
		return nil, fmt.Errorf("%s is a folder", name)
	}
	return source.ReadCloser, nil
}

// subjectSection gives random access to a subject. A pipe is read into memory, as
// is a file that claims to be empty, like those in /proc.
func subjectSection(subject io.Reader) (*io.SectionReader, error) {
	if file, ok := subject.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() && info.Size() > 0 {
			return io.NewSectionReader(file, 0, info.Size()), nil
		}
	}
	data, err := io.ReadAll(subject)
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), err
}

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
