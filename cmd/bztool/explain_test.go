package main

import (
	"flag"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/cmd/bztool/internal/explain"
)

var updateDocs = flag.Bool("update", false, "rewrite the output that the docs quote")

// readDoc returns a page of the docs, with the line ends that it has in the repository.
func readDoc(t *testing.T, path string) string {
	t.Helper()
	doc, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(doc), "\r\n", "\n")
}

func writeDoc(t *testing.T, path, content string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
}

// The page's text blocks, in order, are the whole output of the command that it names.
func TestHowItWorksQuotesExplain(t *testing.T) {
	const path = "../../docs/how-it-works.md"
	doc := readDoc(t, path)
	input := regexp.MustCompile(`bztool explain "(.*)"`).FindStringSubmatch(doc)[1]
	output, _ := bztool(t, "", 0, "explain", input)
	steps := strings.Split(regexp.MustCompile(`\n(\d\. )`).ReplaceAllString(output, "\x00$1"), "\x00")

	want := regexp.MustCompile("(?s)```text\n.*?```").ReplaceAllStringFunc(doc, func(string) (block string) {
		if len(steps) > 0 {
			block, steps = "```text\n"+steps[0]+"```", steps[1:]
		}
		return block
	})
	if len(steps) > 0 {
		t.Fatalf("the page has no place for:\n%s", steps[0])
	}
	if *updateDocs {
		writeDoc(t, path, want)
	} else if diff := cmp.Diff(want, doc); diff != "" {
		t.Errorf("run this test with -update, and read the page again (-output +page):\n%s", diff)
	}
}

func TestExplainJSON(t *testing.T) {
	type report struct {
		Input, Rotations, Ranks, Symbols []int
		Back                             struct{ Output []int }
	}
	stdout, _ := bztool(t, "", 0, "explain", "--json", "--file", saveSubject(t, "binary", "\xff\x00\xff"))
	want := report{Input: []int{255, 0, 255}, Rotations: []int{1, 0, 2}, Ranks: []int{1, 0, 1}, Symbols: []int{2, 0, 2, 3}}
	want.Back.Output = want.Input
	if diff := cmp.Diff(want, parseReport[report](t, stdout)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestExplainNamesItsLimit(t *testing.T) {
	longest := strings.Repeat("x", explain.MaxInput)
	bztool(t, longest, 0, "explain", "-f", "-")
	_, stderr := bztool(t, longest+"x", exitFailure, "explain", "-f", "-")
	mustMention(t, stderr, "limit of 1024 bytes")
}

func TestExplainTakesAFileNameAsText(t *testing.T) {
	stdout, stderr := bztool(t, "", 0, "explain", "explain.go")
	mustMention(t, stdout, "input    explain.go\n")
	mustMention(t, stderr, "--file")
	_, stderr = bztool(t, "", 0, "explain", "banana")
	if stderr != "" {
		t.Errorf("got %q", stderr)
	}
}
