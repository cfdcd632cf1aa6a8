package report

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// A Document is the path of a Markdown file with marked regions. Each runs from
// <!-- bench:NAME --> to <!-- /bench:NAME -->; the rest is never touched.
type Document string

// Check fails unless d has the region.
func (d Document) Check(region string) error {
	_, _, err := d.split(region)
	return err
}

// Fill replaces the contents of a region.
func (d Document) Fill(region, markdown string) error {
	before, after, err := d.split(region)
	if err != nil {
		return err
	}
	return replace(string(d), []byte(before+"\n"+strings.TrimSpace(markdown)+"\n"+after))
}

// SaveImage writes a file into the folder "img" beside d.
func (d Document) SaveImage(name string, data []byte) error {
	folder := filepath.Join(filepath.Dir(string(d)), "img")
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	return replace(filepath.Join(folder, name), data)
}

// split returns the text around a region, markers included.
func (d Document) split(region string) (before, after string, err error) {
	data, err := os.ReadFile(string(d))
	if err != nil {
		return "", "", err
	}
	text, opening, closing := string(data), "<!-- bench:"+region+" -->", "<!-- /bench:"+region+" -->"
	start, end := strings.Index(text, opening), strings.Index(text, closing)
	if strings.Count(text, opening) != 1 || strings.Count(text, closing) != 1 || end < start {
		return "", "", fmt.Errorf("%s needs one %s, followed by one %s", d, opening, closing)
	}
	return text[:start+len(opening)], text[end:], nil
}

// replace leaves the old file whole if the new one cannot be written.
func replace(path string, data []byte) error {
	temporary := path + ".new"
	defer os.Remove(temporary)
	if err := os.WriteFile(temporary, data, 0o666); err != nil {
		return err
	}
	return os.Rename(temporary, path)
}
