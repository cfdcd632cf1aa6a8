package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// searchSample returns a text of several blocks, and the path of its indexed file.
func searchSample(t *testing.T) (data, path string) {
	data = string(testenv.Text(1, 100_000)) + "\x1b[2J no newline at the end"
	path = putWzipFile(t, filepath.Join(t.TempDir(), "text"), []byte(data))
	runWzip(t, nil, 0, "", "--index", "-b", "30000", path)
	return data, path + wzipSuffix
}

func TestSearch(t *testing.T) {
	data, path := searchSample(t)
	for _, pattern := range []string{"e", strings.Fields(data[40_000:])[1], "at the end", "absent!"} {
		var lines, offsets strings.Builder
		for _, line := range strings.Split(data, "\n") {
			if strings.Contains(line, pattern) {
				fmt.Fprintln(&lines, line)
			}
		}
		count, status := 0, exitNoMatch
		for at := range len(data) {
			if strings.HasPrefix(data[at:], pattern) {
				count, status = count+1, 0
				fmt.Fprintln(&offsets, at)
			}
		}
		for flag, want := range map[string]string{"--": lines.String(), "-b": offsets.String(), "-c": fmt.Sprintln(count)} {
			got, messages := bztool(t, "", status, "search", flag, pattern, path)
			if diff := cmp.Diff(want, got+messages); diff != "" {
				t.Errorf("search %s %q (-want +got):\n%s", flag, pattern, diff)
			}
		}
	}
}

func TestSearchFindsItsIndex(t *testing.T) {
	_, path := searchSample(t)
	file, err := os.ReadFile(path)
	testenv.NoErr(t, err)
	moved := path + ".moved"
	testenv.NoErr(t, os.Rename(path+wzipIndexSuffix, moved))
	for _, args := range [][]string{{path}, {"-"}, {"--index", moved, path}, {"--index", moved, "-"}} {
		got, note := bztool(t, string(file), 0, append([]string{"search", "-c", "at the end"}, args...)...)
		if got != "1\n" || strings.Contains(note, "has no index") != (args[0] == path) {
			t.Errorf("%q: got %q and %q", args, got, note)
		}
	}
	_, message := bztool(t, "", exitTrouble, "search", "--index", "missing", "e", path)
	mustMention(t, message, "missing: file does not exist")
}

func TestSearchFailures(t *testing.T) {
	data, path := searchSample(t)
	file, err := os.ReadFile(path)
	testenv.NoErr(t, err)
	index, err := os.ReadFile(path + wzipIndexSuffix)
	testenv.NoErr(t, err)
	damaged := bytes.Clone(file)
	damaged[100] ^= 1
	for _, c := range []struct {
		file, index []byte
		want        string
	}{
		{runWzip(t, []byte(data+"more"), 0, ""), index, "does not match the file"},
		{damaged, index, "--index -f' checks the file"},
		{file[:len(file)/2], index, "cut off at byte"},
		{nil, index, "empty"},
		{[]byte("\x1f\x8b\x08\x00\x00\x00"), index, "gzip format"},
		{file, index[:len(index)-1], ".wzi: wzip: invalid data: index is damaged"},
		{file, nil, "not a wzip index"},
	} {
		putWzipFile(t, path, c.file)
		putWzipFile(t, path+wzipIndexSuffix, c.index)
		_, message := bztool(t, "", exitTrouble, "search", "e", path)
		mustMention(t, message, "text.wz", c.want)
	}
	_, message := bztool(t, string(runWzip(t, []byte(data), 0, "", "--coder", "range")), exitTrouble, "search", "e", "-")
	mustMention(t, message, "convert it with")
	for _, args := range [][]string{{}, {"e"}, {"", path}, {strings.Repeat("e", 4097), path}, {"-bc", "e", path}} {
		_, message := bztool(t, "", exitUsage, append([]string{"search"}, args...)...)
		mustMention(t, message, "Usage:")
	}
}

func TestSearchReportsFailedOutput(t *testing.T) {
	_, path := searchSample(t)
	for _, flag := range []string{"--", "-b", "-c"} {
		var message strings.Builder
		status := run(console{out: testenv.FailingAt(t, 0, 0, testenv.ErrBroken), err: &message}, []string{"search", flag, "e", path})
		if want := "bztool search: " + testenv.ErrBroken.Error() + "\n"; status != exitTrouble || message.String() != want {
			t.Errorf("%s: status %d and %q", flag, status, &message)
		}
	}
}
