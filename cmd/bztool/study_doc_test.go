package main

import (
	"bytes"
	"io"
	"path"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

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

// studyTablePattern matches a section's plot in docs/study.md, and the table under it,
// if it has one.
func studyTablePattern(s study.Section) *regexp.Regexp {
	return regexp.MustCompile(`(\(img/study-` + s.ID + `\.svg\)\n\n)((?:\|.*\n)+)`)
}

// studyMarkdown has a column for each variant, with the total of all files.
func studyMarkdown(s study.Section) string {
	labels, cells := "|", "|"
	for _, row := range s.Rows {
		labels += " " + row.Label + " |"
		cells += " " + row.Cell(len(s.Columns)-1) + " |"
	}
	return labels + "\n|" + strings.Repeat("--:|", len(s.Rows)) + "\n" + cells + "\n"
}

// With -update, this test makes the page's tables and plots anew. With -long, it
// checks them.
func TestStudyDoc(t *testing.T) {
	if !*updateDocs && !testenv.Long() {
		t.Skip("needs -long or -update")
	}
	const docPath = "../../docs/study.md"
	made := map[string]string{docPath: readDoc(t, docPath)}
	for _, s := range studyCorpus(t, testenv.CorpusNames(t, "silesia")...) {
		svg, err := study.SVG(s.Plot)
		if err != nil {
			t.Fatal(err)
		}
		made["../../docs/img/study-"+s.ID+".svg"] = string(svg)
		made[docPath] = studyTablePattern(s).ReplaceAllString(made[docPath], "${1}"+studyMarkdown(s))
	}
	for path, content := range made {
		if *updateDocs {
			writeDoc(t, path, content)
		} else if diff := cmp.Diff(content, readDoc(t, path)); diff != "" {
			t.Errorf("%s: run this test with -update, and read the page again (-made +stored):\n%s", path, diff)
		}
	}
}
