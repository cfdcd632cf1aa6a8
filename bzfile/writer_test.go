package bzfile_test

import (
	"bytes"
	"io"
	"slices"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestWriterKnowsItsIndex(t *testing.T) {
	data := slices.Concat(testenv.Patchwork(1, 350_000, 40_000), longRuns(200_000))
	for _, c := range []bzip2.WriterConfig{
		{Level: 1}, {Level: 1, Concurrency: 2}, {Level: 2, Effort: bzip2.EffortBetter}, {Level: 1, Rsyncable: true}, {Level: bzip2.DefaultCompression},
	} {
		var file, want bytes.Buffer
		w, err := bzfile.NewWriter(&file, c)
		check(t, err)
		plain, err := c.NewWriter(&want)
		check(t, err)
		var written int64
		for chunk := range slices.Chunk(data, 110_000) {
			testenv.WriteAll(t, io.MultiWriter(w, plain), chunk)
			written += int64(len(chunk))
			if written == 440_000 {
				check(t, w.Flush())
				check(t, plain.Flush())
				if got := w.Index().Size(); got != written {
					t.Errorf("after Flush, the index covers %d bytes", got)
				}
			}
			// The index is that of a reader of what has arrived.
			f := bzfile.Config{}.Open(bytes.NewReader(file.Bytes()))
			testenv.WantRead(t, f, data[:w.Index().Size()], io.ErrUnexpectedEOF)
			testenv.SameBytes(t, saved(t, w.Index()), saved(t, f.Index()))
		}
		check(t, w.Close())
		check(t, plain.Close())
		testenv.SameBytes(t, file.Bytes(), want.Bytes())
		testenv.SameBytes(t, saved(t, w.Index()), saved(t, indexOf(t, file.Bytes())))
	}
}

func TestWriterOfNoData(t *testing.T) {
	var file bytes.Buffer
	w, err := bzfile.NewWriter(&file, bzip2.WriterConfig{})
	check(t, err)
	check(t, w.Close())
	testenv.SameBytes(t, saved(t, w.Index()), saved(t, indexOf(t, file.Bytes())))
}

func TestWriterIndexesNothingThatFailed(t *testing.T) {
	w, err := bzfile.NewWriter(testenv.FailingAt(t, 1, 3, testenv.ErrBroken), bzip2.WriterConfig{})
	check(t, err)
	testenv.WriteAll(t, w, []byte("kept"))
	check(t, w.Flush())
	testenv.WriteAll(t, w, []byte("lost"))
	testenv.WantErr(t, w.Close(), testenv.ErrBroken)
	if x := w.Index(); x.Size() != 4 || saved(t, x)[4] != 2 {
		t.Errorf("got the index %x", saved(t, x))
	}
}

func TestWriterFailsAfterItsDestinationPanics(t *testing.T) {
	w, err := bzfile.NewWriter(testenv.WriteFunc(func([]byte) (int, error) { panic("full") }), bzip2.WriterConfig{})
	check(t, err)
	testenv.WriteAll(t, w, []byte("lost"))
	if value := panicOf(func() { _ = w.Flush() }); value != "full" || w.Close() == nil || w.Index().Size() > 0 {
		t.Errorf("got the panic %v, and an index of %d bytes", value, w.Index().Size())
	}
}

func TestNewWriterRefusesBadArguments(t *testing.T) {
	if _, err := bzfile.NewWriter(io.Discard, bzip2.WriterConfig{Level: 10}); err == nil {
		t.Error("level 10 was accepted")
	}
	if _, err := bzfile.NewWriter(nil, bzip2.WriterConfig{}); err == nil {
		t.Error("a nil destination was accepted")
	}
}
