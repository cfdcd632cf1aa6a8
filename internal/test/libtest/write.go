// Package libtest drives the Reader and Writer for the tests of the root package
// and for the suites beside this one.
package libtest

import (
	"bytes"
	"io"
	"slices"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// Level1 has the smallest blocks, so a test gets several of them cheaply.
var Level1 = bzip2.WriterConfig{Level: 1}

// Level1Fill is the RLE1 size at which a Writer of level 1 ends a block.
const Level1Fill = 100_000 - 19

// CheapBlocks returns data that fills n blocks of level 1 and starts another.
// The blocks all differ, and are quick to sort since they are periodic.
func CheapBlocks(n int) []byte {
	const period = 27 * 23 // divides Level1Fill
	var data []byte
	for i := range n + 1 {
		unit := testenv.WithoutRuns(uint64(i), period)
		unit[0] = 0
		data = append(data, bytes.Repeat(unit, Level1Fill/period)...)
	}
	return data[:n*Level1Fill+1000]
}

// OpenWriter is c.NewWriter for a valid c.
func OpenWriter(t testing.TB, c bzip2.WriterConfig, w io.Writer) *bzip2.Writer {
	t.Helper()
	z, err := c.NewWriter(w)
	testenv.NoErr(t, err)
	return z
}

// Encoded returns the stream of parts, with a Flush between each two.
func Encoded(t testing.TB, c bzip2.WriterConfig, parts ...[]byte) []byte {
	t.Helper()
	var file bytes.Buffer
	z := OpenWriter(t, c, &file)
	for i, part := range parts {
		if i > 0 {
			testenv.NoErr(t, z.Flush())
		}
		testenv.WriteAll(t, z, part)
	}
	testenv.NoErr(t, z.Close())
	return file.Bytes()
}

// EffortNames names subtests.
var EffortNames = [...]string{bzip2.EffortDefault: "default", bzip2.EffortBetter: "better", bzip2.EffortBest: "best"}

// ForHigherEfforts runs test with each effort above the default.
func ForHigherEfforts(t *testing.T, test func(t *testing.T, effort bzip2.Effort)) {
	t.Helper()
	for _, effort := range []bzip2.Effort{bzip2.EffortBetter, bzip2.EffortBest} {
		t.Run(EffortNames[effort], func(t *testing.T) { test(t, effort) })
	}
}

// AtEveryEffort returns the streams of parts, with a Flush between each two. It
// checks that they can be read, and that none is larger than the one before.
func AtEveryEffort(t *testing.T, level int, parts ...[]byte) (files [len(EffortNames)][]byte) {
	t.Helper()
	for effort := range files {
		files[effort] = Encoded(t, bzip2.WriterConfig{Level: level, Effort: bzip2.Effort(effort)}, parts...)
		WantReadable(t, files[effort], slices.Concat(parts...))
		if effort > 0 && len(files[effort]) > len(files[effort-1]) {
			t.Errorf("effort %s writes %d bytes, and the one below %d", EffortNames[effort], len(files[effort]), len(files[effort-1]))
		}
	}
	return files
}

// FlushedMessages returns conversations, each a list of messages.
func FlushedMessages() map[string][][]byte {
	conversations := map[string][][]byte{
		"empty flushes": {nil, nil, []byte("a"), nil, nil, []byte("b"), nil},
		"one long run":  {make([]byte, 3), make([]byte, 1), make([]byte, 4), make([]byte, 255), make([]byte, 256)},
		"many blocks":   {CheapBlocks(testenv.BySize(1, 4, 30)), []byte("more")},
	}
	for size := range testenv.BySize(30, 80, 2000) {
		conversations["short"] = append(conversations["short"], testenv.Mixed(uint64(size), size+1))
	}
	// From just below where a block ends to just above where one has to.
	data := CheapBlocks(1)
	for size := Level1Fill - 2; size <= Level1Fill+21; size += testenv.BySize(10, 2, 1) {
		conversations["a block's end"] = append(conversations["a block's end"], data[:size])
	}
	for run := 3; run <= 6; run++ {
		conversations["a run at a block's end"] = append(conversations["a run at a block's end"],
			slices.Concat(data[:Level1Fill-4], make([]byte, run)))
	}
	return conversations
}
