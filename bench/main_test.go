package main

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/bzip2/bzip2/bench/internal/corpus"
	"github.com/bzip2/bzip2/bench/internal/process"
	"github.com/bzip2/bzip2/bench/internal/report"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

const page = "../docs/performance.md"

func TestThePageHasEveryRegion(t *testing.T) {
	for _, section := range sections {
		if err := report.Document(page).Check(section.name); (err != nil) != section.isCheck() {
			t.Errorf("%s: got %v", section.name, err)
		}
	}
}

func TestOptions(t *testing.T) {
	for args, want := range map[string]string{
		"f":                          "gzip files kinds level1 hard efforts rsyncable cores serial many small heap scale stages wzip wcores search",
		"-only trip,files f":         "files trip",
		"-only gzip,heap -skip heap": "gzip",
		"-skip nope f":               `there is no section "nope": -help lists them`,
		"-check":                     "kernels",
		"-against v1 f":              "against",
		"-only gzip":                 "gzip",
		"-only against":              "the section against and the flag -against need each other",
		"-only hard":                 "name one folder of files, after the flags",
		"-only files,nope f":         `there is no section "nope": -help lists them`,
		"f -only files":              "name one folder of files, after the flags",
		"-rounds 0 f":                "-rounds and -pairs must be at least 1, and -shrink from 1 to 1000",
	} {
		o, err := parseOptions(strings.Fields(args), io.Discard)
		var got []string
		for _, section := range o.sections {
			got = append(got, section.name)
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

func TestWrongOutputIsCaught(t *testing.T) {
	needLinux(t)
	testenv.Program(t, "bzip2")
	s := &suite{options: options{core: -1}, ctx: context.Background()}
	err := s.chooseCores()
	if err == nil {
		s.filter, err = process.NewFilter()
	}
	if err != nil {
		t.Fatal(err)
	}
	defer s.close()
	in := newInput("logs", corpus.Logs(1000))
	for _, test := range []struct {
		script         string
		decompress, ok bool
	}{
		{"bzip2", false, true},
		{"cat", false, false},
		{"tr 1 2 | bzip2", false, false},
		{"bzip2; echo garbage", false, false},
		{"bzip2 -d", true, true},
		{"true", true, false},
		{"bzip2 -d | tr 1 2", true, false},
	} {
		_, _, err := s.runChecked(job{process.Command{Args: []string{"sh", "-c", test.script}, Cores: s.oneCore}, task{test.decompress, 9}, in})
		if (err == nil) != test.ok {
			t.Errorf("%s: got %v", test.script, err)
		}
	}
}

func TestRoundTrip(t *testing.T) {
	needLinux(t)
	cores, err := process.Cores()
	if err != nil {
		t.Fatal(err)
	}
	for script, ok := range map[string]bool{"cat": true, "tr 1 2": false, "head -c 1000": false, "cat; echo": false, "cat; exit 1": false} {
		_, err := roundTrip(context.Background(), [2][]string{{"cat"}, {"sh", "-c", script}}, cores, corpus.Logs(777), 1<<20)
		if (err == nil) != ok {
			t.Errorf("%s: got %v", script, err)
		}
	}
}

func needPrograms(t *testing.T) {
	t.Helper()
	needLinux(t)
	if testing.Short() || testenv.Race {
		t.Skip("builds and runs all programs")
	}
	for _, peer := range installed {
		testenv.Program(t, peer[0])
	}
}

func TestEverySection(t *testing.T) {
	needPrograms(t)
	testenv.Program(t, "rsync")
	names, text := []string{}, "<!-- bench:machine --><!-- /bench:machine -->"
	for _, section := range sections {
		names = append(names, section.name)
		text += "<!-- bench:" + section.name + " --><!-- /bench:" + section.name + " -->"
	}
	folder, document := t.TempDir(), filepath.Join(t.TempDir(), "page.md")
	testenv.WantErr(t, os.WriteFile(document, []byte(text), 0o666), nil)
	testenv.WantErr(t, os.WriteFile(filepath.Join(folder, "logs"), corpus.Logs(5_000_000), 0o666), nil)
	args := []string{"-only", strings.Join(names, ","), "-shrink", "1000", "-rounds", "1", "-pairs", "1", "-doc", document, "-against", "..", folder}
	var printed strings.Builder
	if err := run(context.Background(), args, &printed, io.Discard); err != nil {
		t.Fatal(err)
	}
	filled, _ := os.ReadFile(document)
	hasFigure := regexp.MustCompile(`\d(×|%| .?B)`)
	for _, section := range sections {
		_, shown, _ := strings.Cut(printed.String(), "## "+section.name+"\n")
		shown, _, _ = strings.Cut(shown, "## ")
		if !hasFigure.MatchString(shown) || strings.Contains(shown, "NaN") || strings.Contains(shown, "Inf") {
			t.Errorf("%s has no figure, or one that is no number:\n%s", section.name, shown)
		}
		region := strings.Split(string(filled), "bench:"+section.name+" -->")[1]
		if hasFigure.MatchString(region) == section.isCheck() {
			t.Errorf("the region of %s is %q", section.name, region)
		}
	}
	if images, _ := filepath.Glob(filepath.Join(filepath.Dir(document), "img", "*.svg")); len(images) != 3 {
		t.Errorf("got the charts %v", images)
	}
	if strings.Count(string(filled), "Rounds:") != 1 {
		t.Errorf("the machine is not named exactly once:\n%s", filled)
	}
}

func TestASeparateRunNamesItsMachine(t *testing.T) {
	needPrograms(t)
	const machine = "<!-- bench:machine -->Another machine<!-- /bench:machine -->"
	folder, document := t.TempDir(), filepath.Join(t.TempDir(), "page.md")
	testenv.WantErr(t, os.WriteFile(document, []byte(machine+"<!-- bench:heap --><!-- /bench:heap -->"), 0o666), nil)
	testenv.WantErr(t, os.WriteFile(filepath.Join(folder, "logs"), corpus.Logs(100_000), 0o666), nil)
	if err := run(context.Background(), []string{"-only", "heap", "-shrink", "1000", "-doc", document, folder}, io.Discard, io.Discard); err != nil {
		t.Fatal(err)
	}
	filled, _ := os.ReadFile(document)
	heap, kept := strings.CutPrefix(string(filled), machine)
	if !kept || !strings.Contains(heap, "From a separate run: "+report.Text(processorName())) {
		t.Errorf("got the page:\n%s", filled)
	}
}
