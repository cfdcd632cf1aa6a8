package main

import (
	"bufio"
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

func printRanges(t *testing.T, data string, escape bool, ranges ...[2]int) string {
	t.Helper()
	var got strings.Builder
	out := bufio.NewWriter(&got)
	p := newLinePrinter(out, strings.NewReader(data), int64(len(data)), escape)
	for _, r := range ranges {
		testenv.NoErr(t, p.Print(int64(r[0]), int64(r[1])))
	}
	testenv.NoErr(t, out.Flush())
	return got.String()
}

func TestPrintsTheLinesThatRangesTouch(t *testing.T) {
	for seed := range uint64(300) {
		r := testenv.Rand(seed)
		data := testenv.WithoutRuns(seed, 1+r.IntN(1<<r.IntN(19)))
		data = bytes.ReplaceAll(data, []byte("\n"), []byte(" "))
		for range r.IntN(1 << r.IntN(10)) {
			data[r.IntN(len(data))] = '\n'
		}
		var ranges [][2]int
		touched := make([]byte, len(data))
		for at := r.IntN(len(data)); at < len(data); at += r.IntN(1 << r.IntN(18)) {
			end := min(at+1+r.IntN(1<<r.IntN(9)), len(data))
			ranges = append(ranges, [2]int{at, end})
			copy(touched[at:end], bytes.Repeat([]byte{1}, end-at))
		}
		var want strings.Builder
		for _, line := range strings.SplitAfter(string(data), "\n") {
			if bytes.IndexByte(touched[:len(line)], 1) >= 0 {
				want.WriteString(strings.TrimSuffix(line, "\n") + "\n")
			}
			touched = touched[len(line):]
		}
		testenv.SameBytes(t, []byte(printRanges(t, string(data), false, ranges...)), []byte(want.String()))
	}
}

func TestLinesAreEscaped(t *testing.T) {
	start := strings.Repeat("-", pageLen-1) + "é" // across two pages
	if got, want := printRanges(t, start+"\x1b[2J\xff\r\t.\r\n", true, [2]int{0, 1}), start+`\x1b[2J\xff\r`+"\t.\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestLinePrinterPassesErrors(t *testing.T) {
	data := strings.Repeat("a", 3*maxHeld)
	short := newLinePrinter(bufio.NewWriter(io.Discard), strings.NewReader(data), int64(len(data))+1, false)
	testenv.WantErr(t, short.Print(0, 1), io.EOF)
	broken := newLinePrinter(bufio.NewWriter(testenv.FailingAt(t, 0, 0, testenv.ErrBroken)), strings.NewReader(data), int64(len(data)), false)
	testenv.WantErr(t, broken.Print(0, 1), testenv.ErrBroken)
}
