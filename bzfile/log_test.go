package bzfile

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// forEachMode runs test on an empty file, with and without O_APPEND.
func forEachMode(t *testing.T, test func(t *testing.T, f *os.File)) {
	for name, flag := range map[string]int{"plain": 0, "O_APPEND": os.O_APPEND} {
		t.Run(name, func(t *testing.T) {
			f, err := os.OpenFile(filepath.Join(t.TempDir(), "log.bz2"), os.O_RDWR|os.O_CREATE|flag, 0o666)
			testenv.NoErr(t, err)
			defer f.Close()
			test(t, f)
		})
	}
}

func startStream(t *testing.T, f *os.File) *bzip2.Writer {
	t.Helper()
	z, err := Append(f, bzip2.WriterConfig{})
	testenv.NoErr(t, err)
	return z
}

func flushLine(t *testing.T, z *bzip2.Writer, line string) error {
	t.Helper()
	testenv.WriteAll(t, z, []byte(line))
	return z.Flush()
}

func contentOf(t *testing.T, f *os.File) []byte {
	t.Helper()
	content, err := os.ReadFile(f.Name())
	testenv.NoErr(t, err)
	return content
}

func wantLog(t *testing.T, f *os.File, want string) {
	t.Helper()
	got, err := bzip2.ReaderConfig{}.AppendDecompressed(nil, contentOf(t, f))
	testenv.NoErr(t, err)
	testenv.SameBytes(t, got, []byte(want))
}

func TestWriterStopsAfterTruncation(t *testing.T) {
	forEachMode(t, func(t *testing.T, f *os.File) {
		for _, size := range []int64{0, 20} {
			testenv.NoErr(t, os.Truncate(f.Name(), 0))
			z := startStream(t, f)
			testenv.NoErr(t, flushLine(t, z, "rotated away\n"))
			testenv.NoErr(t, os.Truncate(f.Name(), size))
			left := contentOf(t, f)

			if err := flushLine(t, z, "refused\n"); !errors.Is(err, errTruncated) || z.Close() != err {
				t.Fatalf("got %v", err)
			}
			testenv.SameBytes(t, contentOf(t, f), left)

			z = startStream(t, f)
			testenv.NoErr(t, errors.Join(flushLine(t, z, "again\n"), z.Close()))
			wantLog(t, f, "again\n")
		}
	})
}

func TestTruncationBeforeTheFirstBlockLosesNothing(t *testing.T) {
	forEachMode(t, func(t *testing.T, f *os.File) {
		testenv.NoErr(t, startStream(t, f).Close())
		z := startStream(t, f)
		testenv.NoErr(t, os.Truncate(f.Name(), 0))
		testenv.NoErr(t, errors.Join(flushLine(t, z, "kept\n"), z.Close()))
		wantLog(t, f, "kept\n")
	})
}

func TestTruncationDuringAWriteLeavesAnEmptyFile(t *testing.T) {
	forEachMode(t, func(t *testing.T, f *os.File) {
		testenv.NoErr(t, flushLine(t, startStream(t, f), "rotated away\n"))
		size := int64(len(contentOf(t, f)))
		testenv.NoErr(t, os.Truncate(f.Name(), 0))
		dst := logDestination{file: f, size: size, started: true}
		if _, err := dst.writeAtEnd([]byte("the next block"), size); !errors.Is(err, errTruncated) {
			t.Errorf("got %v", err)
		}
		testenv.SameBytes(t, contentOf(t, f), nil)
	})
}

func TestWriterEmptiesNoFileThatHoldsData(t *testing.T) {
	forEachMode(t, func(t *testing.T, f *os.File) {
		z := startStream(t, f)
		testenv.NoErr(t, flushLine(t, z, "can be recovered\n"))
		damaged := contentOf(t, f)
		clear(damaged[:4])
		testenv.NoErr(t, os.WriteFile(f.Name(), damaged, 0o666))
		if err := flushLine(t, z, "refused\n"); err == nil || !bytes.HasPrefix(contentOf(t, f), damaged) {
			t.Errorf("got %v, and %q is left", err, contentOf(t, f))
		}
	})
}

// startUnlocked is startStream on a system that has no locks.
func startUnlocked(t *testing.T, f *os.File) *bzip2.Writer {
	t.Helper()
	dst := &logDestination{file: f}
	testenv.NoErr(t, dst.open())
	dst.lock.release()
	z, err := bzip2.WriterConfig{}.NewWriter(dst)
	testenv.NoErr(t, err)
	return z
}

func TestWriterStopsAfterAnotherWriter(t *testing.T) {
	forEachMode(t, func(t *testing.T, f *os.File) {
		first := startUnlocked(t, f)
		testenv.NoErr(t, flushLine(t, first, "first\n"))
		second := startUnlocked(t, f)
		testenv.NoErr(t, errors.Join(flushLine(t, second, "second\n"), second.Close()))
		if err := flushLine(t, first, "refused\n"); !errors.Is(err, errOtherWriter) {
			t.Errorf("got %v", err)
		}
		wantLog(t, f, "first\nsecond\n")
	})
}

func TestWriterTakesBackNothingThatOthersFollow(t *testing.T) {
	forEachMode(t, func(t *testing.T, f *os.File) {
		testenv.WriteAll(t, f, []byte("theirs ours theirs"))
		dst := logDestination{file: f}
		testenv.NoErr(t, dst.takeBack(len("ours"), int64(len("theirs ours"))))
		testenv.SameBytes(t, contentOf(t, f), []byte("theirs ours theirs"))
	})
}

func TestWriterDoesNotStartInsideAnothersStream(t *testing.T) {
	forEachMode(t, func(t *testing.T, f *os.File) {
		first, second := startUnlocked(t, f), startUnlocked(t, f)
		testenv.NoErr(t, flushLine(t, first, "first\n"))
		if err := flushLine(t, second, "refused\n"); !errors.Is(err, errOtherWriter) {
			t.Errorf("got %v", err)
		}
		// This one looked at the file's size just before the first wrote.
		late := logDestination{file: f}
		if _, err := late.writeAtEnd([]byte("BZh9 and a block"), 0); !errors.Is(err, errOtherWriter) {
			t.Errorf("got %v", err)
		}
		testenv.NoErr(t, first.Close())
		wantLog(t, f, "first\n")
	})
}
