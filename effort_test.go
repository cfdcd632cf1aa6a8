package bzip2_test

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestEffortsOnShortInputs(t *testing.T) {
	r := testenv.Rand(1)
	for seed := range uint64(testenv.BySize(40, 100, 5000)) {
		n := r.IntN(2 << r.IntN(14))
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			libtest.AtEveryEffort(t, 9, testenv.Patchwork(seed, n, 1+n/2))
		})
	}
}

func TestEffortsOnHardInputs(t *testing.T) {
	for name, data := range testenv.HardInputs(testenv.BySize(6000, 60_000, 2e6)) {
		t.Run(name, func(t *testing.T) { libtest.AtEveryEffort(t, 9, data) })
	}
}

// A cut between a run and its count would change the data. Here the counts are
// equal to the bytes around them, and the change of kind lies among runs.
func TestEffortsCutAmongRuns(t *testing.T) {
	cut := 0
	for seed := range uint64(testenv.BySize(4, 20, 500)) {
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

func TestPeersReadEveryEffort(t *testing.T) {
	data := testenv.Patchwork(1, testenv.BySize(30_000, 220_000, 3e6), 10_000)
	libtest.ForHigherEfforts(t, func(t *testing.T, effort bzip2.Effort) {
		file := libtest.Encoded(t, bzip2.WriterConfig{Level: 1, Effort: effort}, data[:20_000], data[20_000:])
		testenv.SameBytes(t, testenv.Run(t, file, "bzip2", "-dc"), data)
		testenv.SameBytes(t, testenv.Run(t, file, "lbzip2", "-dc", "-n2"), data)
		testenv.SameBytes(t, testenv.Run(t, file, "7z", "x", "-tbzip2", "-si", "-so"), data)
	})
}

func TestEffortsIgnoreWorkersAndWriteSizes(t *testing.T) {
	data := testenv.Patchwork(2, testenv.BySize(110_000, 330_000, 3e6), 30_000)
	libtest.ForHigherEfforts(t, func(t *testing.T, effort bzip2.Effort) {
		want := libtest.Encoded(t, bzip2.WriterConfig{Level: 1, Effort: effort}, data)
		if blocks := len(libtest.RLE1Sizes(t, want)); blocks <= len(data)/libtest.Level1Fill+1 {
			t.Fatalf("%d blocks: none was cut", blocks)
		}
		libtest.WantEveryWay(t, want, data, nil)
		for _, workers := range libtest.WorkerCounts[:testenv.BySize(2, 3, 4)] {
			var file bytes.Buffer
			z := libtest.OpenWriter(t, bzip2.WriterConfig{Level: 1, Effort: effort, Concurrency: workers}, &file)
			for r, rest := testenv.Rand(uint64(workers)), data; len(rest) > 0; {
				n := min(r.IntN(1<<r.IntN(17)), len(rest))
				testenv.WriteAll(t, z, rest[:n])
				rest = rest[n:]
			}
			testenv.WantErr(t, z.Close(), nil)
			testenv.SameBytes(t, file.Bytes(), want)
		}
	})
}

// Run on every platform, this shows that all write the same bytes. The digests
// change, rightly, with any change to the searches.
func TestEffortsWriteTheSameEverywhere(t *testing.T) {
	want := [...]string{"d01064fb794b6cdc", "9355e6bd0ab3911b", "cf81237007c1e150"}
	var got [len(want)]string
	for effort, file := range libtest.AtEveryEffort(t, 9, testenv.Patchwork(3, 40_000, 8000), testenv.Text(3, 300), testenv.Mixed(3, 120_000)) {
		got[effort] = testenv.Digest(file)[:16]
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("digests by effort (-want +got):\n%s", diff)
	}
}

func TestFlushAtEveryEffort(t *testing.T) {
	var messages [][]byte
	for seed := range uint64(testenv.BySize(6, 24, 200)) {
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

func TestEffortMemory(t *testing.T) {
	testenv.CountMemory(t)
	libtest.ForHigherEfforts(t, func(t *testing.T, effort bzip2.Effort) {
		write := func(z *bzip2.Writer, parts ...[]byte) {
			z.Reset(io.Discard)
			for _, part := range parts {
				testenv.WriteAll(t, z, part)
			}
			testenv.WantErr(t, z.Close(), nil)
		}
		t.Run("short message", func(t *testing.T) {
			data := testenv.Text(1, 200)
			testenv.WantAllocation(t, 80*testenv.KB, func() { write(libtest.OpenWriter(t, bzip2.WriterConfig{Effort: effort}, nil), data) })
		})
		t.Run("reuse", func(t *testing.T) {
			z, data := libtest.OpenWriter(t, bzip2.WriterConfig{Effort: effort}, nil), testenv.Patchwork(1, 10_000, 3000)
			testenv.WantNoAllocation(t, func() { write(z, data) })
		})
		t.Run("full blocks", func(t *testing.T) {
			if testing.Short() {
				t.Skip("takes seconds")
			}
			blocks := [][]byte{testenv.Patchwork(1, 950_000, 200_000)}
			if testenv.Long() {
				for _, data := range testenv.HardInputs(900_000) {
					blocks = append(blocks, data)
				}
			}
			for _, workers := range libtest.WorkerCounts[:testenv.BySize(1, 1, 3)] {
				testenv.WantAllocation(t, libtest.MemoryFor(workers, 20*testenv.MB, 24*testenv.MB), func() {
					write(libtest.OpenWriter(t, bzip2.WriterConfig{Effort: effort, Concurrency: workers}, nil), blocks...)
				})
			}
		})
	})
}

// The whole corpus takes minutes, most of them 7-Zip's, and so needs -long.
func TestEffortsOnCorpus(t *testing.T) {
	var totals [len(libtest.EffortNames)]int
	theirs := 0
	forCorpusUpTo(t, testenv.BySize(15_000, 50_000, 1e9), func(t *testing.T, data, byBzip2 []byte) {
		files := libtest.AtEveryEffort(t, 9, data)
		for effort, file := range files {
			totals[effort] += len(file)
		}
		theirs += len(byBzip2)

		best := files[bzip2.EffortBest]
		testenv.SameBytes(t, testenv.Run(t, best, "bzip2", "-dc"), data)
		by7z := testenv.Run(t, data, "7z", "a", "-tbzip2", "-mx9", "-mmt1", "-si", "-so", "unused.bz2")
		// A byte or one repeated pattern leaves nothing to gain.
		if trivial := len(by7z) < 200; len(best) > len(by7z) || len(best) == len(by7z) && !trivial {
			t.Errorf("we write %d bytes, and 7-Zip %d", len(best), len(by7z))
		}
	})
	if theirs == 0 {
		t.Skip("no file was compressed")
	}
	for effort, least := range [...]float64{0.4, 0.75, 0.95} {
		saved := 100 * (1 - float64(totals[effort])/float64(theirs))
		if t.Logf("%s: %d bytes against %d: %.3f%% smaller", libtest.EffortNames[effort], totals[effort], theirs, saved); saved < least {
			t.Errorf("want at least %v%%", least)
		}
	}
}
