package main

import (
	"bufio"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/bzip2/bzip2/cmd/bztool/internal/study"
	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/cmd/internal/safefile"
	"github.com/bzip2/bzip2/cmd/internal/terminal"
	"github.com/bzip2/bzip2/cmd/internal/workers"
)

var studyCommand = command{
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
		o := studyOptions{workers: workersFlags(flags)}
		flags.BoolVar(&o.asJSON, "json", false, "write JSON, with exact counts")
		flags.StringVar(&o.page, "html", "", "also write a self-contained page of plots to `FILE`")
		flags.BoolVarP(&o.force, "force", "f", false, "replace the page if it exists")
		return o.run
	},
}

type studyOptions struct {
	asJSON, force bool
	page          string
	workers       *workers.Count
}

// studyJob is one worker of a study: the experiments on a block, and a worker of each
// higher effort. That is much memory, so by default there are at most maxStudyWorkers.
var studyJob = workers.Job{Memory: 100e6}

const maxStudyWorkers = 8

func (o *studyOptions) run(c console, paths []string) error {
	if len(paths) == 0 {
		return usageError("name one or more files")
	}
	// Mistakes should show before the long work.
	inputs, err := checkInputs(c, paths)
	if err != nil {
		return err
	}
	var out *safefile.File
	if o.page != "" {
		out, err = files.Create(o.page, files.CreateOptions{Force: o.force}, inputs...)
		if err != nil {
			return err
		}
		defer out.Discard()
	}

	results, err := o.studyAll(c, paths, inputs)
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

// checkInputs returns the inputs at paths, closed: there may be more than can be open
// at once. It leaves out named pipes and devices, which cannot be opened twice.
func checkInputs(c console, paths []string) (inputs []*files.Input, err error) {
	for _, path := range paths {
		if info, err := os.Stat(path); path != "-" && err == nil && !info.Mode().IsRegular() && !info.IsDir() {
			continue
		}
		in, err := c.open(path)
		if err != nil {
			return nil, err
		}
		in.Close()
		inputs = append(inputs, in)
	}
	return inputs, nil
}

func (o *studyOptions) studyAll(c console, paths []string, inputs []*files.Input) (results []*study.Result, err error) {
	var size int64 // stays 0 if any file's is unknown
	if len(inputs) == len(paths) && !slices.ContainsFunc(inputs, func(in *files.Input) bool { return !in.IsRegular() }) {
		for _, in := range inputs {
			size += in.Size()
		}
	}
	progress := terminal.NewProgress(c.err, "study", size)
	defer progress.Close()
	for _, path := range paths {
		result, err := o.studyFile(c, path, progress)
		if err != nil {
			return nil, err
		}
		results = append(results, result)
	}
	return results, nil
}

func (o *studyOptions) studyFile(c console, path string, progress *terminal.Progress) (*study.Result, error) {
	in, err := c.open(path)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	file, err := in.Section()
	if err != nil {
		return nil, err
	}
	count := o.workers.For(studyJob)
	if *o.workers == workers.Default {
		count = min(count, maxStudyWorkers)
	}
	result, err := study.Run(path, file, count, progress.Add)
	return result, files.About(in.Name, err)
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
	if err := study.WritePage(out, studySections(results)); err != nil {
		return err
	}
	if err := out.Flush(); err != nil {
		return err
	}
	return file.Commit()
}

func (o *studyOptions) report(w io.Writer, results []*study.Result) error {
	if o.asJSON {
		return writeJSON(w, "", struct {
			Files []*study.Result `json:"files"`
			Total *study.Result   `json:"total"`
		}{results, study.Total(results)}, "\n")
	}
	var texts []string
	for _, section := range studySections(results) {
		texts = append(texts, section.Text())
	}
	_, err := io.WriteString(w, strings.Join(texts, "\n"))
	return err
}
