package bzip2_test

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

var long = flag.Bool("long", false, "run every test at its full size, which takes minutes")

// bySize picks the size of a test: under -short or -race, by default, or with -long.
func bySize(quick, usual, full int) int {
	switch {
	case *long:
		return full
	case testing.Short() || testenv.Race:
		return quick
	}
	return usual
}

// workerCounts covers no workers, the fewest, an odd number and more than cores.
var workerCounts = []int{1, 2, 3, 16}

func forWorkers(t *testing.T, test func(t *testing.T, workers int)) {
	t.Helper()
	for _, workers := range workerCounts {
		t.Run(fmt.Sprintf("workers=%d", workers), func(t *testing.T) { test(t, workers) })
	}
}

// level1Fill is the RLE1 size at which a Writer of level 1 ends a block.
const level1Fill = 100_000 - 19

var errBroken = errors.New("broken on purpose")

func wantErr(t testing.TB, got, want error) {
	t.Helper()
	if got != want {
		t.Fatalf("got error %v, want %v", got, want)
	}
}

func openWriter(t testing.TB, c bzip2.WriterConfig, w io.Writer) *bzip2.Writer {
	t.Helper()
	z, err := c.NewWriter(w)
	wantErr(t, err, nil)
	return z
}

func writeAll(t testing.TB, z io.Writer, data []byte) {
	t.Helper()
	if n, err := z.Write(data); n != len(data) || err != nil {
		t.Fatalf("Write of %d bytes returned %d, %v", len(data), n, err)
	}
}

// encoded returns the stream of parts, with a Flush between each two.
func encoded(t testing.TB, c bzip2.WriterConfig, parts ...[]byte) []byte {
	t.Helper()
	var file bytes.Buffer
	z := openWriter(t, c, &file)
	for i, part := range parts {
		if i > 0 {
			wantErr(t, z.Flush(), nil)
		}
		writeAll(t, z, part)
	}
	wantErr(t, z.Close(), nil)
	return file.Bytes()
}

// wantRead checks all that r yields, and how it ends; nil stands for io.EOF.
func wantRead(t testing.TB, r io.Reader, data []byte, end error) {
	t.Helper()
	got := bytes.NewBuffer(make([]byte, 0, len(data)+bytes.MinRead))
	_, err := got.ReadFrom(r)
	wantErr(t, err, end)
	testenv.SameBytes(t, got.Bytes(), data)
}

func readerOf(file []byte, workers int) *bzip2.Reader {
	return bzip2.ReaderConfig{Concurrency: workers}.NewReader(bytes.NewReader(file))
}

// An outcome is all that a caller can see of reading a file.
type outcome struct {
	Size        int64
	SHA256      string
	Err         string
	InputOffset int64
}

func digestOf(data []byte) string { return fmt.Sprintf("%x", sha256.Sum256(data)) }

func outcomeOf(z *bzip2.Reader) (outcome, error) {
	hash := sha256.New()
	size, err := io.Copy(hash, z)
	return outcome{size, fmt.Sprintf("%x", hash.Sum(nil)), fmt.Sprint(err), z.InputOffset()}, err
}

// readEveryWay checks that workers change nothing, and returns the outcome.
func readEveryWay(t testing.TB, file []byte) (outcome, error) {
	t.Helper()
	want, err := outcomeOf(readerOf(file, 0))
	for _, workers := range workerCounts[1:] {
		if got, _ := outcomeOf(readerOf(file, workers)); got != want {
			t.Fatalf("%d workers differ from none (-none +workers):\n%s", workers, cmp.Diff(want, got))
		}
	}
	return want, err
}

// wantEveryWay is wantRead for a file, at every number of workers.
func wantEveryWay(t testing.TB, file, data []byte, end error) outcome {
	t.Helper()
	got, err := readEveryWay(t, file)
	wantErr(t, err, end)
	if got.SHA256 != digestOf(data) {
		t.Fatalf("got %d bytes, which are not the %d wanted", got.Size, len(data))
	}
	return got
}

// withoutRuns returns n bytes of text in which no byte follows itself, so that
// they are as many after RLE1. None is below the newline.
func withoutRuns(seed uint64, n int) []byte {
	data := testenv.Text(seed, n)
	for i := 1; i < n; i++ {
		if data[i] == data[i-1] {
			data[i] = '_'
		}
	}
	return data
}

type readFunc func(p []byte) (int, error)

func (f readFunc) Read(p []byte) (int, error) { return f(p) }

type writeFunc func(p []byte) (int, error)

func (f writeFunc) Write(p []byte) (int, error) { return f(p) }

// repeating returns a source of count copies of unit.
func repeating(unit []byte, count int64) io.Reader {
	copies, at := bytes.Repeat(unit, 1+4096/len(unit)), 0
	return io.LimitReader(readFunc(func(p []byte) (int, error) {
		n := copy(p, copies[at:])
		at = (at + n) % len(unit)
		return n, nil
	}), count*int64(len(unit)))
}
