package explain_test

import (
	"bytes"
	"compress/bzip2"
	"fmt"
	"io"
	"strings"
	"testing"
	"unicode"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/cmd/bztool/internal/explain"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestWorkedExamples(t *testing.T) {
	type stages struct {
		RLE1, Column string
		Origin       int
		Ranks        explain.Bytes
		Symbols      []uint16
	}
	for input, want := range map[string]stages{
		"abracadabra": {"abracadabra", "rdarcaaaabb", 2, []byte{4, 4, 2, 2, 4, 2, 0, 0, 0, 4, 0}, []uint16{5, 5, 3, 3, 5, 3, 0, 0, 5, 0, 6}},
		"banana":      {"banana", "nnbaaa", 3, []byte{2, 0, 2, 2, 0, 0}, []uint16{3, 0, 3, 3, 1, 4}},
		"aaaaaa":      {"aaaa\x02", "aaaa\x02", 4, []byte{1, 0, 0, 0, 1}, []uint16{2, 0, 0, 2, 3}},
	} {
		trace, err := explain.Run([]byte(input))
		if err != nil {
			t.Fatal(err)
		}
		got := stages{string(trace.RLE1), string(trace.Column), trace.Origin, trace.Ranks, trace.Symbols}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s (-want +got):\n%s", input, diff)
		}
	}
}

func TestLimits(t *testing.T) {
	for size, want := range map[int]string{0: "empty", explain.MaxInput + 1: "limit of 1024 bytes"} {
		if _, err := explain.Run(make([]byte, size)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%d bytes: got %v", size, err)
		}
	}
}

func FuzzRun(f *testing.F) {
	for seed := range uint64(20) {
		f.Add(testenv.Mixed(seed, 1+int(seed*seed)))
	}
	f.Add([]byte("abababab"))
	f.Add([]byte("\x1b[2J\t\u202e%d\\"))
	f.Add(testenv.Random(1, explain.MaxInput))
	f.Add(bytes.Repeat([]byte("aaaabbbb"), explain.MaxInput/8))
	f.Add(make([]byte, explain.MaxInput))
	f.Fuzz(func(t *testing.T, input []byte) {
		if len(input) == 0 || len(input) > explain.MaxInput {
			return
		}
		trace, err := explain.Run(input)
		if err != nil {
			t.Fatal(err)
		}
		checkStages(t, trace)
		checkFields(t, trace)
		for _, r := range strings.Join(trace.Steps(), "") {
			if !unicode.IsGraphic(r) && r != '\n' {
				t.Fatalf("the text holds %q", r)
			}
		}
	})
}

func checkStages(t *testing.T, trace *explain.Trace) {
	t.Helper()
	want := explain.Back{Symbols: trace.Symbols, Column: trace.Column, RLE1: trace.RLE1, Output: trace.Input, CRC: fmt.Sprintf("%x", []byte(trace.File[10:14]))}
	if diff := cmp.Diff(want, trace.Back); diff != "" {
		t.Errorf("the way back (-want +got):\n%s", diff)
	}
	n := len(trace.RLE1)
	for row, start := range trace.Rotations {
		if trace.RLE1[(start+n-1)%n] != trace.Column[row] || (start == 0) != (row == trace.Origin) {
			t.Fatalf("row %d, which starts at %d, does not fit the transform", row, start)
		}
	}
	data, err := io.ReadAll(bzip2.NewReader(bytes.NewReader(trace.File)))
	if err != nil {
		t.Fatal(err)
	}
	testenv.SameBytes(t, data, trace.Input)
}

func checkFields(t *testing.T, trace *explain.Trace) {
	t.Helper()
	var file, codes, fields string
	for _, b := range trace.File {
		file += fmt.Sprintf("%08b", b)
	}
	for i, symbol := range trace.Symbols {
		codes += trace.Tables[trace.Selectors[i/50]].Codes[symbol]
	}
	known := map[string]string{"data": codes, "end magic": fmt.Sprintf("%048b", int64(0x177245385090))}
	for _, field := range trace.Fields {
		if want, ok := known[field.Name]; field.Start != len(fields) || (ok && field.Bits != want) {
			t.Errorf("after %d bits comes %+v", len(fields), field)
		}
		fields += field.Bits
	}
	if fields != file {
		t.Errorf("the fields are\n%s\nbut the file is\n%s", fields, file)
	}
}
