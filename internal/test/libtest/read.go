package libtest

import (
	"bytes"
	stdbzip2 "compress/bzip2"
	"crypto/sha256"
	"fmt"
	"io"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/codec/stream"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// ReaderOf returns a Reader of file.
func ReaderOf(file []byte, workers int) *bzip2.Reader {
	return bzip2.ReaderConfig{Concurrency: workers}.NewReader(bytes.NewReader(file))
}

// An Outcome is all that a caller can see of reading a file.
type Outcome struct {
	Size        int64
	SHA256      string
	Err         string
	InputOffset int64
}

// OutcomeOf reads z to its end. It also returns the error as a value.
func OutcomeOf(z *bzip2.Reader) (Outcome, error) {
	hash := sha256.New()
	size, err := io.Copy(hash, z)
	return Outcome{size, fmt.Sprintf("%x", hash.Sum(nil)), fmt.Sprint(err), z.InputOffset()}, err
}

// ReadEveryWay checks that workers change nothing, and returns the outcome.
func ReadEveryWay(t testing.TB, file []byte) (Outcome, error) {
	t.Helper()
	want, err := OutcomeOf(ReaderOf(file, 0))
	for _, workers := range WorkerCounts[1:] {
		if got, _ := OutcomeOf(ReaderOf(file, workers)); got != want {
			t.Fatalf("%d workers differ from none (-none +workers):\n%s", workers, cmp.Diff(want, got))
		}
	}
	return want, err
}

// WantEveryWay is WantRead for a file, at every number of workers.
func WantEveryWay(t testing.TB, file, data []byte, end error) Outcome {
	t.Helper()
	got, err := ReadEveryWay(t, file)
	testenv.WantErr(t, err, end)
	if got.SHA256 != testenv.Digest(data) {
		t.Fatalf("got %d bytes, which are not the %d wanted", got.Size, len(data))
	}
	return got
}

// WantReadable checks that we and the standard library both get data from file.
func WantReadable(t testing.TB, file, data []byte) {
	t.Helper()
	testenv.WantRead(t, ReaderOf(file, 0), data, nil)
	testenv.WantRead(t, stdbzip2.NewReader(bytes.NewReader(file)), data, nil)
}

// RLE1Sizes returns the length of each block after RLE1.
func RLE1Sizes(t testing.TB, file []byte) (sizes []int) {
	t.Helper()
	var d stream.Decoder
	d.Reset(bytes.NewReader(file), 0)
	for {
		b, err := d.Next()
		if err != nil {
			testenv.WantErr(t, err, io.EOF)
			return sizes
		}
		sizes = append(sizes, b.RLE1Size)
	}
}

// DiscardAll reads z to its end, which must be clean.
func DiscardAll(t testing.TB, z *bzip2.Reader) {
	t.Helper()
	_, err := z.WriteTo(io.Discard)
	testenv.NoErr(t, err)
}

// OnlyZeros reports whether data is padding that a Reader ignores after the last stream.
func OnlyZeros(data []byte) bool { return len(bytes.TrimLeft(data, "\x00")) == 0 }
