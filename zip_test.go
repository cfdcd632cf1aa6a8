package bzip2_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestArchiveZipSharedByGoroutines(t *testing.T) {
	want := libtest.OurZipArchive(t)
	compressor := bzip2.WriterConfig{Level: 1, Concurrency: 2}.ZipCompressor()
	r := libtest.OpenZipArchive(t, want, bzip2.ReaderConfig{Concurrency: 2})
	for i := range 3 {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			t.Parallel()
			got, err := libtest.ZipArchiveTree(compressor)
			if err != nil {
				t.Fatal(err)
			}
			testenv.SameBytes(t, got, want)
			libtest.CheckArchiveTree(t, r)
		})
	}
}

func TestArchiveZipLimitIsPerEntry(t *testing.T) {
	const limit = 250_000
	r := libtest.OpenZipArchive(t, libtest.OurZipArchive(t), bzip2.ReaderConfig{MaxOutput: limit})
	for name, file := range libtest.ArchiveTree() {
		var want error
		if len(file.Data) > limit {
			want = bzip2.ErrTooLarge
		}
		data, err := fs.ReadFile(r, name)
		if !errors.Is(err, want) {
			t.Errorf("%s: got error %v, want %v", name, err, want)
		}
		testenv.SameBytes(t, data, file.Data[:min(len(file.Data), limit)])
	}
}

func TestArchiveZipInvalidConfig(t *testing.T) {
	if _, err := libtest.ZipArchiveTree(bzip2.WriterConfig{Level: 10}.ZipCompressor()); err == nil || !strings.Contains(err.Error(), "level 10") {
		t.Errorf("got error %v", err)
	}
}

// A closed entry's Reader or Writer may already serve the next entry.
func TestArchiveZipEntryAfterClose(t *testing.T) {
	compressor, decompressor := bzip2.WriterConfig{}.ZipCompressor(), bzip2.ReaderConfig{}.ZipDecompressor()
	var first, second bytes.Buffer
	staleWriter, _ := compressor(&first)
	staleWriter.Close()
	w, _ := compressor(&second)
	if _, err := staleWriter.Write([]byte("stale")); !errors.Is(err, fs.ErrClosed) {
		t.Errorf("Write after Close gives %v", err)
	}
	staleWriter.Close()
	if _, err := w.Write([]byte("fresh")); err != nil || w.Close() != nil {
		t.Fatalf("the next entry fails: %v", err)
	}

	staleReader := decompressor(&first)
	staleReader.Close()
	r := decompressor(&second)
	if _, err := staleReader.Read(make([]byte, 1)); !errors.Is(err, fs.ErrClosed) {
		t.Errorf("Read after Close gives %v", err)
	}
	staleReader.Close()
	if data, err := io.ReadAll(r); string(data) != "fresh" || err != nil {
		t.Errorf("the next entry gives %q, %v", data, err)
	}
}
