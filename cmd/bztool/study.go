package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/pflag"

	"github.com/bzip2/bzip2/cmd/bztool/internal/page"
	"github.com/bzip2/bzip2/cmd/bztool/internal/study"
	"github.com/bzip2/bzip2/cmd/internal/safefile"
	"github.com/bzip2/bzip2/cmd/internal/terminal"
)

func init() {
	commands["study"] = command{
		summary: "measure what other constants in the format would do to your files",
		usage:   "[options] FILE...",
		help: `Varies what the bzip2 format fixes (zero runs, the number of tables, the group
size, the codes for selectors and code lengths) and the search for tables, and
counts the exact bits of each variant, beside those of this library's efforts.
The files are the data to compress, not .bz2 files. "-" is standard input.

Examples:
  bztool study book.txt
  bztool study --html study.html corpus/*
  bzip2 -dc logs.bz2 | bztool study --json - | jq .total.group_sizes`,
		setUp: func(flags *pflag.FlagSet) func(console, []string) error {
			var o studyOptions
			flags.BoolVar(&o.asJSON, "json", false, "write JSON, with exact counts")
			flags.StringVar(&o.page, "html", "", "also write a self-contained page of plots to `FILE`")
			flags.BoolVarP(&o.force, "force", "f", false, "replace the page if it exists")
			return o.run
		},
	}
}

type studyOptions struct {
	asJSON, force bool
	page          string
}

// studyWorkers bounds the memory: each worker takes some 100 MB.
const studyWorkers = 8

func (o *studyOptions) run(c console, paths []string) error {
	if len(paths) == 0 {
		return usageError("name one or more files")
	}
	// Mistakes should show before the long work.
	size, err := o.checkFiles(paths)
	if err != nil {
		return err
	}
	var out *safefile.File
	if o.page != "" {
		if out, err = safefile.Create(o.page, safefile.Options{Replace: o.force}); errors.Is(err, fs.ErrExist) {
			return fmt.Errorf("%s exists; --force replaces it", o.page)
		} else if err != nil {
			return err
		}
		defer out.Discard()
	}

	results, err := studyFiles(c, paths, size)
	if err != nil {
		return err
	}
	if out != nil {
		if err := writeStudyPage(out, results); err != nil {
			return err
		}
	}
	return o.report(c.out, results)
}

// checkFiles returns the size of all the files, or 0 if one's is unknown.
func (o *studyOptions) checkFiles(paths []string) (size int64, err error) {
	pageInfo, _ := os.Stat(o.page)
	known := true
	for _, path := range paths {
		if path == "-" {
			known = false
			continue
		}
		info, err := os.Stat(path)
		switch {
		case err != nil:
			return 0, err
		case info.IsDir():
			return 0, fmt.Errorf("%s is a folder", path)
		case os.SameFile(info, pageInfo):
			return 0, fmt.Errorf("the page would replace %s, which is to be studied", path)
		}
		size, known = size+info.Size(), known && info.Mode().IsRegular()
	}
	if !known {
		return 0, nil
	}
	return size, nil
}

func studyFiles(c console, paths []string, size int64) (results []*study.Result, err error) {
	progress := terminal.NewProgress(c.err, "study", size)
	defer progress.Close()
	for _, path := range paths {
		result, err := studyFile(c, path, progress)
		if err != nil {
			return nil, err
		}
		results = append(results, result)
	}
	return results, nil
}

func studyFile(c console, path string, progress *terminal.Progress) (*study.Result, error) {
	subject, err := openSubject(c, path)
	if err != nil {
		return nil, err
	}
	defer subject.Close()
	file, err := subjectSection(subject)
	if err != nil {
		return nil, err
	}
	result, err := study.Run(path, file, min(runtime.GOMAXPROCS(0), studyWorkers), progress.Add)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return result, nil
}

// studySections names the files without their folders, where that is enough.
func studySections(results []*study.Result) []study.Section {
	uses := map[string]int{}
	for _, r := range results {
		uses[filepath.Base(r.Name)]++
	}
	renamed := make([]*study.Result, len(results))
	for i, r := range results {
		short := *r
		if base := filepath.Base(r.Name); uses[base] == 1 {
			short.Name = base
		}
		renamed[i] = &short
	}
	return study.Sections(renamed)
}

func writeStudyPage(file *safefile.File, results []*study.Result) error {
	out := bufio.NewWriter(file)
	if err := page.Write(out, studySections(results)); err != nil {
		return err
	}
	if err := out.Flush(); err != nil {
		return err
	}
	return file.Commit()
}

func (o *studyOptions) report(w io.Writer, results []*study.Result) error {
	if o.asJSON {
		return writeReportLine(w, struct {
			Files []*study.Result `json:"files"`
			Total *study.Result   `json:"total"`
		}{results, study.Total(results)})
	}
	var texts []string
	for _, section := range studySections(results) {
		texts = append(texts, section.Text())
	}
	_, err := io.WriteString(w, strings.Join(texts, "\n"))
	return err
}
