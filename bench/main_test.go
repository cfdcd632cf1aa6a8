package main

import (
	"io"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/bzip2/bzip2/bench/internal/corpus"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestThePagesHaveEveryRegion(t *testing.T) {
	testenv.NoErr(t, pagesIn("..").check())
}

func TestOptions(t *testing.T) {
	const partial = "-write needs a run of all sections, so that the figures agree"
	for args, want := range map[string]string{
		"-write .. f":                    "codecs hard programs cores messages memory wzip search",
		"-only wzip,cores f":             "cores wzip",
		"-only codecs":                   "codecs",
		"-kernels all":                   "worth",
		"-check":                         "kernels",
		"-against v1 -only wzip,records": "against records wzip wzip",
		"-against v1 -only cores":        `there is no "cores" among records, purego, others, level1, messages, efforts, wzip, hard`,
		"-only cores,nope f":             `there is no "nope" among codecs, hard, programs, cores, messages, memory, wzip, search`,
		"-only cores":                    "name one folder of files, after the flags",
		"f -only cores":                  "name one folder of files, after the flags",
		"-write .. -only cores f":        partial,
		"-write .. -against v1 f":        partial,
		"-shrink 0 f":                    "-rounds must not be negative, and -shrink be from 1 to 1000",
	} {
		o, err := parseOptions(strings.Fields(args), io.Discard)
		var got []string
		for _, section := range o.sections {
			got = append(got, section.name)
		}
		for _, row := range o.rows {
			got = append(got, row.name)
		}
		if err != nil {
			got = []string{err.Error()}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %q, want %q", args, got, want)
		}
	}
}

func needLinux(t *testing.T) {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("programs are measured on Linux only")
	}
}

// runTrial runs bench on small inputs, and returns what it prints.
func runTrial(t *testing.T, args ...string) string {
	t.Helper()
	if testing.Short() || testenv.Race {
		t.Skip("builds and runs programs")
	}
	folder := t.TempDir()
	testenv.NoErr(t, os.WriteFile(filepath.Join(folder, "logs"), corpus.Logs(5_000_000), 0o666))
	var printed strings.Builder
	testenv.NoErr(t, run(t.Context(), append(args, "-shrink", "1000", "-rounds", "1", folder), &printed, io.Discard))
	if strings.Contains(printed.String(), "NaN") || strings.Contains(printed.String(), "Inf") {
		t.Errorf("a figure is no number:\n%s", &printed)
	}
	return printed.String()
}

func TestARunFillsEveryRegion(t *testing.T) {
	needLinux(t)
	for _, peer := range installed {
		testenv.Program(t, peer.name)
	}
	region := func(name string) string { return "<!-- bench:" + name + " --><!-- /bench:" + name + " -->" }
	page := region(machine.name)
	for _, section := range sections {
		page += region(section.name)
	}
	checkout := t.TempDir()
	testenv.NoErr(t, os.CopyFS(checkout, fstest.MapFS{
		"README.md":           {Data: []byte(region(headlineRegion))},
		"docs/performance.md": {Data: []byte(page)},
	}))

	runTrial(t, "-write", checkout)

	read := func(name string) string {
		data, err := os.ReadFile(filepath.Join(checkout, name))
		testenv.NoErr(t, err)
		return string(data)
	}
	hasFigure := regexp.MustCompile(`\d(×|%| .?B)`)
	for _, section := range sections {
		if filled := strings.Split(read("docs/performance.md"), "bench:"+section.name+" -->")[1]; !hasFigure.MatchString(filled) {
			t.Errorf("the region of %s is %q", section.name, filled)
		}
	}
	namesItsRun := regexp.MustCompile(`Go \S*1\.\d+.*a trial`)
	for _, name := range []string{"README.md", "docs/performance.md", "docs/img/" + chartFile} {
		if !namesItsRun.MatchString(read(name)) {
			t.Errorf("%s does not name the Go version, and the trial", name)
		}
	}
}
