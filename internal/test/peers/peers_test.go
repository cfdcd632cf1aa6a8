// Package peers exchanges files with other bzip2 programs, and compares sizes.
package peers

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

var moreFiles = flag.String("files", "", "also exchange the files that match this pattern with the peers")

// forCorpus runs test on each corpus file, with what bzip2 -9 makes of it. The
// large files need -long.
func forCorpus(t *testing.T, test func(t *testing.T, data, byBzip2 []byte)) {
	forCorpusUpTo(t, testenv.BySize(15_000, 500_000, 1e9), test)
}

// forCorpusUpTo takes the files of which bzip2 -9 makes at most most bytes.
func forCorpusUpTo(t *testing.T, most int, test func(t *testing.T, data, byBzip2 []byte)) {
	for _, name := range append(testenv.CorpusNames(t, "canterbury"), testenv.CorpusNames(t, "silesia")...) {
		info, err := os.Stat(testenv.Shared(t, "corpus/"+name+".bz2"))
		testenv.NoErr(t, err)
		if info.Size() <= int64(most) {
			t.Run(name, func(t *testing.T) {
				data, byBzip2 := testenv.Corpus(t, name)
				test(t, data, byBzip2)
			})
		}
	}
}

// exchange has every peer read what we write, and reads what every peer writes.
func exchange(t *testing.T, data []byte, level int) {
	ours := libtest.Encoded(t, bzip2.WriterConfig{Level: level}, data)
	libtest.WantReadable(t, ours, data)
	for _, peer := range [][]string{
		{"bzip2", "-dc"},
		{"lbzip2", "-dc", "-n1"},
		{"7z", "x", "-tbzip2", "-mmt1", "-si", "-so"},
	} {
		t.Run(fmt.Sprint(level, " to ", peer[0]), func(t *testing.T) {
			testenv.SameBytes(t, testenv.Run(t, ours, peer[0], peer[1:]...), data)
		})
	}
	digit := fmt.Sprint(-level)
	for _, peer := range [][]string{
		{"bzip2", "-c", digit},
		{"lbzip2", "-c", "-n1", digit},
		{"pbzip2", "-c", "-p2", digit, fmt.Sprint("-b", level)},
		{"7z", "a", "-tbzip2", "-mmt1", fmt.Sprintf("-md%d00000b", level), "-si", "-so", "unused.bz2"},
	} {
		t.Run(fmt.Sprint(level, " from ", peer[0]), func(t *testing.T) {
			theirs := testenv.Run(t, data, peer[0], peer[1:]...)
			if want := fmt.Sprint("BZh", level); !bytes.HasPrefix(theirs, []byte(want)) {
				t.Errorf("the peer wrote %.4q, want %s", theirs, want)
			}
			testenv.WantRead(t, libtest.ReaderOf(theirs, 0), data, nil)
			testenv.WantRead(t, libtest.ReaderOf(theirs, 3), data, nil)
		})
	}
}

func TestPeersOnCorpus(t *testing.T) {
	forCorpusUpTo(t, testenv.BySize(15_000, 50_000, 1e9), func(t *testing.T, data, _ []byte) {
		data = data[:min(len(data), testenv.BySize(3000, 10_000, len(data)))]
		exchange(t, data, 9)
		if testenv.Long() {
			exchange(t, data, 1)
		}
	})
}

func TestPeersOnHardInputs(t *testing.T) {
	testenv.Program(t, "bzip2")
	inputs := testenv.HardInputs(testenv.BySize(3000, 10_000, 1e6))
	inputs["two blocks"] = testenv.Mixed(1, 120_000)
	inputs["empty"] = nil
	for name, data := range inputs {
		t.Run(name, func(t *testing.T) {
			exchange(t, data, 1)
			if testenv.Long() {
				exchange(t, data, 9)
			}
		})
	}
}

func TestPeersOnMoreFiles(t *testing.T) {
	paths, err := filepath.Glob(*moreFiles)
	if *moreFiles == "" {
		t.Skip("needs -files")
	} else if len(paths) == 0 {
		t.Fatalf("no file matches: %v", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			data, err := os.ReadFile(path)
			testenv.NoErr(t, err)
			exchange(t, data, 1)
			exchange(t, data, 9)
		})
	}
}

func TestPeersReadFlushedStreams(t *testing.T) {
	messages := libtest.FlushedMessages()["short"]
	file := libtest.Encoded(t, libtest.Level1, messages...)
	testenv.SameBytes(t, testenv.Run(t, file, "bzip2", "-dc"), slices.Concat(messages...))
	testenv.SameBytes(t, testenv.Run(t, file, "lbzip2", "-dc", "-n1"), slices.Concat(messages...))
	testenv.SameBytes(t, testenv.Run(t, file, "7z", "x", "-tbzip2", "-si", "-so"), slices.Concat(messages...))
}

func TestSmallerThanBzip2(t *testing.T) {
	var ours, theirs int
	forCorpus(t, func(t *testing.T, data, byBzip2 []byte) {
		file := libtest.Encoded(t, bzip2.WriterConfig{}, data)
		testenv.WantRead(t, libtest.ReaderOf(file, 0), data, nil)
		testenv.WantRead(t, libtest.ReaderOf(byBzip2, 2), data, nil)
		if len(file) > len(byBzip2) {
			t.Errorf("we write %d bytes, and bzip2 %d", len(file), len(byBzip2))
		}
		ours, theirs = ours+len(file), theirs+len(byBzip2)

		for _, size := range []int{300, 3000, 50_000} {
			start := data[:min(size, len(data))]
			if got, want := len(libtest.Encoded(t, bzip2.WriterConfig{}, start)), len(testenv.Run(t, start, "bzip2", "-9")); got > want {
				t.Errorf("of the first %d bytes we make %d, and bzip2 %d", size, got, want)
			}
		}
	})
	saved := 100 * (1 - float64(ours)/float64(theirs))
	t.Logf("%d bytes against %d: %.3f%% smaller", ours, theirs, saved)
	if saved < 0.4 {
		t.Error("want at least 0.4%")
	}
}
