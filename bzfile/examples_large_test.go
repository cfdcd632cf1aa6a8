package bzfile_test

// This file tries the examples on more data than one part holds.

import (
	"bufio"
	"bytes"
	"context"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func exampleSize() int { return testenv.BySize(1_500_000, 5_000_000, 50_000_000) }

// texts yields pieces of text with newlines, a few of them over 64 KiB in one line.
func texts() (all []string) {
	r := testenv.Rand(1)
	for rest := string(testenv.Text(1, exampleSize())); len(rest) > 0; {
		n := min(1+r.IntN(400), len(rest))
		if r.IntN(1000) == 0 {
			n = min(100_000, len(rest))
			all = append(all, strings.ReplaceAll(rest[:n], "\n", " "))
		} else {
			all = append(all, rest[:n])
		}
		rest = rest[n:]
	}
	return all
}

func TestCSVExampleOnALargeTable(t *testing.T) {
	table, want := []byte("\uFEFF\"the\r\nnote\",amount\r\n"), int64(0)
	for i, text := range texts() {
		table = fmt.Appendf(table, "\"%s\"\"\n7,7\",%d\r\n", strings.ReplaceAll(text, `"`, `""`), i)
		want += int64(i)
	}
	if got, err := totalAmount(context.Background(), unseekable(compress(t, table, 1))); got != want || err != nil {
		t.Errorf("got %d and %v, want %d", got, err, want)
	}
	for _, table := range []string{"amount,note\r1,a\r", "amount,note\r1,\"a\"\r2,b\r"} {
		if _, err := totalAmount(context.Background(), unseekable(exampleFile(table))); err == nil || !strings.Contains(err.Error(), "CR alone") {
			t.Errorf("%q gave %v", table, err)
		}
	}
}

func TestWikiExampleOnALargeDump(t *testing.T) {
	dump := bytes.NewBufferString(`<mediawiki xmlns="http://www.mediawiki.org/xml/export-0.11/">` + "\n<siteinfo></siteinfo>\n")
	var got, want []wikiPage
	for i, text := range texts() {
		want = append(want, wikiPage{fmt.Sprint("Page ", i), int64(i), text + "</page>"})
		fmt.Fprintf(dump, "  <page>\n<title>Page %d</title><id>%d</id><revision><id>7</id><text>", i, i)
		testenv.NoErr(t, xml.EscapeText(dump, []byte(want[i].Text)))
		dump.WriteString("</text></revision>\n  </page>\n")
	}
	file := bytes.NewReader(compress(t, append(dump.Bytes(), "</mediawiki>\n"...), 1))
	for part, err := range bzfile.Map(context.Background(), file, file.Size(), bzfile.MapConfig{Delimiter: []byte("</page>")}, decodePages) {
		testenv.NoErr(t, err)
		got = append(got, part.Value...)
	}
	if !slices.Equal(got, want) {
		t.Error(cmp.Diff(want, got))
	}
}

func TestDownloadExampleResumes(t *testing.T) {
	data := []byte(strings.Join(texts(), "") + "\n")
	versions := [][]byte{compress(t, data[:len(data)/2], 1), compress(t, data, 1)}
	const perConnection = 150_000
	var requests, sent atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		version := min(requests.Add(1)-1, 1) // the file changes after the first attempt
		w.Header().Set("ETag", fmt.Sprintf(`"%d"`, version))
		whole := httptest.NewRecorder()
		whole.Header().Set("ETag", w.Header().Get("ETag"))
		http.ServeContent(whole, r, "", time.Time{}, bytes.NewReader(versions[version]))
		w.Header().Set("Content-Length", fmt.Sprint(whole.Body.Len()))
		w.WriteHeader(whole.Code)
		n, _ := io.CopyN(w, whole.Body, perConnection)
		sent.Add(n)
	}))
	defer server.Close()

	state := filepath.Join(t.TempDir(), "state.json")
	for sent.Load() < 4*int64(len(versions[1])) {
		lines, err := countRemoteLines(context.Background(), server.URL, state)
		if err == io.ErrUnexpectedEOF {
			continue
		}
		if want := int64(bytes.Count(data, []byte("\n"))); lines != want || err != nil || requests.Load() < 4 {
			t.Errorf("got %d lines and %v after %d requests, want %d", lines, err, requests.Load(), want)
		}
		return
	}
	t.Error("the download makes no progress")
}

func TestFilterResumesAfterAKill(t *testing.T) {
	var lines []byte
	for i, noise := range slices.Collect(slices.Chunk(testenv.Random(1, 400_000), 400)) {
		lines = fmt.Appendf(lines, `{"level": %q, "text": "%x"}`+"\n", []string{"info", "error"}[i%2], noise)
	}
	if out := os.Getenv("FILTER_TO"); out != "" {
		in := bytes.NewReader(compress(t, lines, 1))
		check(t, filter(context.Background(), in, in.Size(), out))
		return
	}
	// run kills the filter after so many lines of progress, and returns its output.
	run := func(out string, progress int) []byte {
		cmd := testenv.Child(t, "FILTER_TO="+out)
		pipe, err := cmd.StdoutPipe()
		check(t, err)
		if err := cmd.Start(); err != nil {
			t.Skip("the test cannot start itself, as under an emulator:", err)
		}
		for lines := bufio.NewScanner(pipe); progress > 0 && lines.Scan(); {
			progress--
		}
		_, _ = cmd.Process.Kill(), cmd.Wait()
		result, err := os.ReadFile(out)
		check(t, err)
		return result
	}
	dir := t.TempDir()
	want := run(filepath.Join(dir, "whole"), math.MaxInt)
	if got := bytes.Count(dataOf(blocksOf(t, want)), []byte("\n")); got != 500 {
		t.Errorf("%d lines were kept", got)
	}
	out := filepath.Join(dir, "killed")
	check(t, os.WriteFile(out, append(run(out, 1), "half a stream"...), 0o666))
	testenv.SameBytes(t, run(out, math.MaxInt), want)
}
