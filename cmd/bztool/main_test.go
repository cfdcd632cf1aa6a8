package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/bzip2/bzip2/cmd/internal/manual"
)

// bztool runs a command line that must end with status, and returns its output.
func bztool(t *testing.T, stdin string, status int, args ...string) (stdout, stderr string) {
	t.Helper()
	var out, messages strings.Builder
	if got := run(console{in: strings.NewReader(stdin), out: &out, err: &messages}, args); got != status {
		t.Fatalf("bztool %q: got status %d, want %d\n%s", args, got, status, &messages)
	}
	return out.String(), messages.String()
}

func mustMention(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q is missing from:\n%s", phrase, text)
		}
	}
}

func parseReport[T any](t *testing.T, text string) (report T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &report); err != nil {
		t.Fatalf("%v in:\n%s", err, text)
	}
	return report
}

func saveSubject(t *testing.T, name, content string) (path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestEveryCommandHasHelp(t *testing.T) {
	list, _ := bztool(t, "", 0, "--help")
	for name, cmd := range commands {
		mustMention(t, list, name, cmd.summary)
		for _, args := range [][]string{{"help", name}, {name, "-h"}} {
			help, _ := bztool(t, "", 0, args...)
			mustMention(t, help, "Usage: bztool "+name, "\n  bztool "+name+" ", "--help  ")
		}
	}
}

func TestCommandLineMistakes(t *testing.T) {
	folder := t.TempDir()
	for _, test := range []struct {
		args    []string
		status  int
		message string
	}{
		{nil, exitUsage, "Commands:"},
		{[]string{"--generate", "csh"}, exitUsage, "want man, bash, zsh or fish"},
		{[]string{"nothing\x1b"}, exitUsage, `unknown command "nothing\x1b"`},
		{[]string{"inspect", "--what"}, exitUsage, "unknown flag: --what"},
		{[]string{"inspect"}, exitUsage, "name one file"},
		{[]string{"inspect", folder}, exitFailure, "is a directory"},
		{[]string{"inspect", "no\x1b[2Jfile"}, exitFailure, `no\x1b[2Jfile`},
		{[]string{"explain"}, exitUsage, "give one text"},
		{[]string{"explain", "two", "words"}, exitUsage, "in quotes"},
		{[]string{"explain", "-f", "file", "text"}, exitUsage, "give one text"},
		{[]string{"explain", ""}, exitFailure, "empty"},
		{[]string{"study"}, exitUsage, "name one or more files"},
		{[]string{"study", folder}, exitFailure, "is a directory"},
		{[]string{"study", "-", "missing"}, exitFailure, "missing"},
	} {
		stdout, stderr := bztool(t, "", test.status, test.args...)
		mustMention(t, stderr, test.message)
		if stdout != "" {
			t.Errorf("%q wrote %q", test.args, stdout)
		}
	}
}

func TestFailedOutputIsAnError(t *testing.T) {
	closed, err := os.Open(saveSubject(t, "closed", ""))
	if err != nil {
		t.Fatal(err)
	}
	closed.Close()
	for _, args := range [][]string{{"inspect", "-"}, {"explain", "-f", "-"}, {"study", "-"}} {
		for _, format := range []string{"--json=false", "--json"} {
			var stderr strings.Builder
			if status := run(console{in: strings.NewReader(bananaFile), out: closed, err: &stderr}, append(args, format)); status != exitFailure {
				t.Errorf("%q %s: got status %d", args, format, status)
			}
			mustMention(t, stderr.String(), "closed")
		}
	}
}

func TestReportJSONIsSafeOnTerminals(t *testing.T) {
	const name = "é\x1b\u009b\u202e\U000e0001"
	var out strings.Builder
	if err := writeJSON(&out, "", name, "\n"); err != nil {
		t.Fatal(err)
	}
	if want := `"é\u001b\u009b\u202e\udb40\udc01"` + "\n"; out.String() != want || parseReport[string](t, out.String()) != name {
		t.Errorf("got %q, want %q", &out, want)
	}
}

func TestVersion(t *testing.T) {
	version, _ := bztool(t, "", 0, "--version")
	mustMention(t, version, "bztool ", runtime.Version())
}

func TestDocumentsNameEveryFlag(t *testing.T) {
	for _, document := range manual.Documents {
		text, _ := bztool(t, "", 0, "--generate", document)
		text = strings.NewReplacer(`\-`, "-", " -l ", " --").Replace(text) // as roff and fish spell them
		for name, cmd := range commands {
			flags, _ := newFlagSet()
			cmd.setUp(flags)
			flags.VisitAll(func(f *pflag.Flag) { mustMention(t, text, name, "--"+f.Name) })
		}
	}
}

func TestManualListsEveryCommand(t *testing.T) {
	doc := readDoc(t, "../../docs/bztool.md")
	for name := range commands {
		if !strings.Contains(doc, "| [`bztool "+name+" ") {
			t.Errorf("the table in docs/bztool.md lacks %s", name)
		}
	}
}
