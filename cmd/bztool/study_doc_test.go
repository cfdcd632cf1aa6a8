package main

import (
	"bytes"
	"io"
	"path"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/bzip2/bzip2/cmd/bztool/internal/page"
	"github.com/bzip2/bzip2/cmd/bztool/internal/study"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func studyCorpus(t *testing.T, names ...string) []study.Section {
	t.Helper()
	var results []*study.Result
	for _, name := range names {
		data, _ := testenv.Corpus(t, name)
		file := io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
		r, err := study.Run(path.Base(name), file, runtime.GOMAXPROCS(0), func(int64) {})
		if err != nil {
			t.Fatal(err)
		}
		results = append(results, r)
	}
	return study.Sections(results)
}

// studyTablePattern matches a section's plot in docs/study.md, and the table under it.
func studyTablePattern(s study.Section) *regexp.Regexp {
	return regexp.MustCompile(`(\(img/study-` + s.ID + `\.svg\)\n\n)((?:\|.*\n)+)`)
}

// studyMarkdown has a column for each variant, and rows for the file that the test
// checks and for the total. The plot above it shows the other files.
func studyMarkdown(s study.Section) string {
	line := func(label string, cell func(study.Row) string) string {
		for _, row := range s.Rows {
			label += " | " + cell(row)
		}
		return "| " + label + " |\n"
	}
	table := line("", func(r study.Row) string { return r.Label }) + "|---|" + strings.Repeat("--:|", len(s.Rows)) + "\n"
	for _, name := range []string{"xml", "all"} {
		table += line(name, func(r study.Row) string { return r.Cell(slices.Index(s.Columns, name)) })
	}
	return table
}

// With -update, this test makes all the tables and plots anew. With -long, it checks
// one file's figures, except those that move whenever our own search is tuned.
func TestStudyDoc(t *testing.T) {
	const docPath = "../../docs/study.md"
	doc := readDoc(t, docPath)
	if *updateDocs {
		for _, s := range studyCorpus(t, testenv.CorpusNames(t, "silesia")...) {
			svg, err := page.SVG(s.Plot)
			if err != nil {
				t.Fatal(err)
			}
			writeDoc(t, "../../docs/img/study-"+s.ID+".svg", string(svg))
			doc = studyTablePattern(s).ReplaceAllString(doc, "${1}"+studyMarkdown(s))
		}
		writeDoc(t, docPath, doc)
		return
	}
	if !testenv.Long() {
		t.Skip("needs -long")
	}
	for _, s := range studyCorpus(t, "silesia/xml") {
		match := studyTablePattern(s).FindStringSubmatch(doc)
		if match == nil {
			t.Fatalf("the page lacks the table of %q", s.Title)
		}
		cells := strings.Split(strings.Trim(strings.Split(match[2], "\n")[2], "| "), " | ")
		if cells[0] != "xml" || len(cells) != len(s.Rows)+1 {
			t.Fatalf("%s: the first row is %q", s.Title, cells)
		}
		for i, row := range s.Rows {
			if !row.Own && cells[i+1] != row.Cell(0) {
				t.Errorf("%s, %s: the page has %s for %s", s.Title, row.Label, cells[i+1], row.Cell(0))
			}
		}
	}
}
