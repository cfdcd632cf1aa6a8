package streams

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestEffortsOnShortInputs(t *testing.T) {
	r := testenv.Rand(1)
	for seed := range uint64(testenv.BySize(30, 40, 5000)) {
		n := r.IntN(2 << r.IntN(14))
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			libtest.AtEveryEffort(t, 9, testenv.Patchwork(seed, n, 1+n/2))
		})
	}
}

func TestEffortsOnHardInputs(t *testing.T) {
	for name, data := range testenv.HardInputs(testenv.BySize(6000, 20_000, 2e6)) {
		t.Run(name, func(t *testing.T) { libtest.AtEveryEffort(t, 9, data) })
	}
}

// A cut between a run and its count would change the data. Here the counts are
// equal to the bytes around them, and the change of kind lies among runs.
func TestEffortsCutAmongRuns(t *testing.T) {
	cut := 0
	for seed := range uint64(testenv.BySize(4, 6, 500)) {
		r := testenv.Rand(seed)
		var data []byte
		for _, kind := range []struct{ low, values, longest int }{{0, 3, 8}, {2, 60, 6}, {250, 3, 262}} {
			for range 1000 + r.IntN(500) {
				run := 1 + r.IntN(kind.longest)
				data = append(data, bytes.Repeat([]byte{byte(kind.low + r.IntN(kind.values))}, run)...)
			}
		}
		cut += len(libtest.RLE1Sizes(t, libtest.AtEveryEffort(t, 9, data)[bzip2.EffortBest])) - 1
	}
	if cut == 0 {
		t.Error("no block was cut")
	}
}

func TestEffortsCutWhereTheDataChanges(t *testing.T) {
	const border, slack = 23_456, 200
	text, other := testenv.WithoutRuns(1, border), testenv.WithoutRuns(2, 40_000)
	for i := range other {
		other[i] += 128
	}
	noise := testenv.Random(3, len(other))
	libtest.ForHigherEfforts(t, func(t *testing.T, effort bzip2.Effort) {
		c := bzip2.WriterConfig{Effort: effort}
		sizes := libtest.RLE1Sizes(t, libtest.Encoded(t, c, slices.Concat(text, noise)))
		if len(sizes) != 2 || sizes[0] < border-slack || sizes[0] > border+slack {
			t.Errorf("text and noise have blocks of %v bytes, want one cut near %d", sizes, border)
		}
		if sizes := libtest.RLE1Sizes(t, libtest.Encoded(t, c, other)); len(sizes) != 1 {
			t.Errorf("even text has blocks of %v bytes, want one", sizes)
		}
	})
}

func TestEffortsIgnoreWorkersAndWriteSizes(t *testing.T) {
	data := testenv.Patchwork(2, testenv.BySize(110_000, 210_000, 3e6), 30_000)
	libtest.ForHigherEfforts(t, func(t *testing.T, effort bzip2.Effort) {
		want := libtest.Encoded(t, bzip2.WriterConfig{Level: 1, Effort: effort}, data)
		if blocks := len(libtest.RLE1Sizes(t, want)); blocks <= len(data)/libtest.Level1Fill+1 {
			t.Fatalf("%d blocks: none was cut", blocks)
		}
		libtest.WantEveryWay(t, want, data, nil)
		for _, workers := range libtest.WorkerCounts[1:testenv.BySize(2, 2, 4)] {
			var file bytes.Buffer
			z := libtest.OpenWriter(t, bzip2.WriterConfig{Level: 1, Effort: effort, Concurrency: workers}, &file)
			for r, rest := testenv.Rand(uint64(workers)), data; len(rest) > 0; {
				n := min(r.IntN(1<<r.IntN(17)), len(rest))
				testenv.WriteAll(t, z, rest[:n])
				rest = rest[n:]
			}
			testenv.NoErr(t, z.Close())
			testenv.SameBytes(t, file.Bytes(), want)
		}
	})
}

func TestFlushAtEveryEffort(t *testing.T) {
	var messages [][]byte
	for seed := range uint64(testenv.BySize(6, 12, 200)) {
		messages = append(messages, testenv.Patchwork(seed, 1+int(seed%6)*2000, 3000))
	}
	libtest.AtEveryEffort(t, 1, messages...)
	libtest.ForHigherEfforts(t, func(t *testing.T, effort bzip2.Effort) {
		packets := converse(t, bzip2.WriterConfig{Level: 1, Effort: effort}, messages)
		if blocks := len(libtest.RLE1Sizes(t, slices.Concat(packets...))); blocks <= len(messages) {
			t.Fatalf("%d blocks: none was cut", blocks)
		}
		var arrived bytes.Buffer
		z := bzip2.NewReader(&arrived)
		for i, message := range messages {
			arrived.Write(packets[i])
			testenv.WantRead(t, io.LimitReader(z, int64(len(message))), message, nil)
		}
	})
}

func TestEffortsOnFlushedParts(t *testing.T) {
	libtest.AtEveryEffort(t, 9, testenv.Patchwork(3, 40_000, 8000), testenv.Text(3, 300), testenv.Mixed(3, 120_000))
}
