package bzip2_test

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

var effortNames = [...]string{bzip2.EffortDefault: "default", bzip2.EffortBetter: "better", bzip2.EffortBest: "best"}

func forHigherEfforts(t *testing.T, test func(t *testing.T, effort bzip2.Effort)) {
	t.Helper()
	for _, effort := range []bzip2.Effort{bzip2.EffortBetter, bzip2.EffortBest} {
		t.Run(effortNames[effort], func(t *testing.T) { test(t, effort) })
	}
}

// patchwork returns n bytes in stretches of up to longest, which have so little
// in common that it pays to give them blocks of their own.
func patchwork(seed uint64, n, longest int) []byte {
	r, data := testenv.Rand(seed), make([]byte, 0, n)
	for len(data) < n {
		stretch := testenv.Mixed(r.Uint64(), min(1+r.IntN(longest), n-len(data)))
		if r.IntN(2) == 0 {
			stretch = testenv.Text(r.Uint64(), len(stretch))
		}
		shift := byte(r.Uint32())
		for _, b := range stretch {
			data = append(data, b+shift)
		}
	}
	return data
}

// atEveryEffort returns the streams of parts, with a Flush between each two. It
// checks that they can be read, and that none is larger than the one before.
func atEveryEffort(t *testing.T, level int, parts ...[]byte) (files [len(effortNames)][]byte) {
	t.Helper()
	for effort := range files {
		files[effort] = encoded(t, bzip2.WriterConfig{Level: level, Effort: bzip2.Effort(effort)}, parts...)
		wantReadable(t, files[effort], slices.Concat(parts...))
		if effort > 0 && len(files[effort]) > len(files[effort-1]) {
			t.Errorf("effort %s writes %d bytes, and the one below %d", effortNames[effort], len(files[effort]), len(files[effort-1]))
		}
	}
	return files
}

func TestEffortsOnShortInputs(t *testing.T) {
	r := testenv.Rand(1)
	for seed := range uint64(bySize(40, 100, 5000)) {
		n := r.IntN(2 << r.IntN(14))
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			atEveryEffort(t, 9, patchwork(seed, n, 1+n/2))
		})
	}
}

func TestEffortsOnHardInputs(t *testing.T) {
	for name, data := range hardInputs(bySize(6000, 60_000, 2e6)) {
		t.Run(name, func(t *testing.T) { atEveryEffort(t, 9, data) })
	}
}

// A cut between a run and its count would change the data. Here the counts are
// equal to the bytes around them, and the change of kind lies among runs.
func TestEffortsCutAmongRuns(t *testing.T) {
	cut := 0
	for seed := range uint64(bySize(4, 20, 500)) {
		r := testenv.Rand(seed)
		var data []byte
		for _, kind := range []struct{ low, values, longest int }{{0, 3, 8}, {2, 60, 6}, {250, 3, 262}} {
			for range 1000 + r.IntN(500) {
				run := 1 + r.IntN(kind.longest)
				data = append(data, bytes.Repeat([]byte{byte(kind.low + r.IntN(kind.values))}, run)...)
			}
		}
		cut += len(rle1Sizes(t, atEveryEffort(t, 9, data)[bzip2.EffortBest])) - 1
	}
	if cut == 0 {
		t.Error("no block was cut")
	}
}

func TestEffortsCutWhereTheDataChanges(t *testing.T) {
	const border, slack = 23_456, 200
	text, other := withoutRuns(1, border), withoutRuns(2, 40_000)
	for i := range other {
		other[i] += 128
	}
	noise := testenv.Random(3, len(other))
	forHigherEfforts(t, func(t *testing.T, effort bzip2.Effort) {
		c := bzip2.WriterConfig{Effort: effort}
		sizes := rle1Sizes(t, encoded(t, c, slices.Concat(text, noise)))
		if len(sizes) != 2 || sizes[0] < border-slack || sizes[0] > border+slack {
			t.Errorf("text and noise have blocks of %v bytes, want one cut near %d", sizes, border)
		}
		if sizes := rle1Sizes(t, encoded(t, c, other)); len(sizes) != 1 {
			t.Errorf("even text has blocks of %v bytes, want one", sizes)
		}
	})
}

func TestPeersReadEveryEffort(t *testing.T) {
	data := patchwork(1, bySize(30_000, 220_000, 3e6), 10_000)
	forHigherEfforts(t, func(t *testing.T, effort bzip2.Effort) {
		file := encoded(t, bzip2.WriterConfig{Level: 1, Effort: effort}, data[:20_000], data[20_000:])
		testenv.SameBytes(t, testenv.Run(t, file, "bzip2", "-dc"), data)
		testenv.SameBytes(t, testenv.Run(t, file, "lbzip2", "-dc", "-n2"), data)
		testenv.SameBytes(t, testenv.Run(t, file, "7z", "x", "-tbzip2", "-si", "-so"), data)
	})
}

func TestEffortsIgnoreWorkersAndWriteSizes(t *testing.T) {
	data := patchwork(2, bySize(110_000, 330_000, 3e6), 30_000)
	forHigherEfforts(t, func(t *testing.T, effort bzip2.Effort) {
		want := encoded(t, bzip2.WriterConfig{Level: 1, Effort: effort}, data)
		if blocks := len(rle1Sizes(t, want)); blocks <= len(data)/level1Fill+1 {
			t.Fatalf("%d blocks: none was cut", blocks)
		}
		wantEveryWay(t, want, data, nil)
		for _, workers := range workerCounts[:bySize(2, 3, 4)] {
			var file bytes.Buffer
			z := openWriter(t, bzip2.WriterConfig{Level: 1, Effort: effort, Concurrency: workers}, &file)
			for r, rest := testenv.Rand(uint64(workers)), data; len(rest) > 0; {
				n := min(r.IntN(1<<r.IntN(17)), len(rest))
				writeAll(t, z, rest[:n])
				rest = rest[n:]
			}
			wantErr(t, z.Close(), nil)
			testenv.SameBytes(t, file.Bytes(), want)
		}
	})
}

// Run on every platform, this shows that all write the same bytes. The digests
// change, rightly, with any change to the searches.
func TestEffortsWriteTheSameEverywhere(t *testing.T) {
	want := [...]string{"d01064fb794b6cdc", "9355e6bd0ab3911b", "cf81237007c1e150"}
	var got [len(want)]string
	for effort, file := range atEveryEffort(t, 9, patchwork(3, 40_000, 8000), testenv.Text(3, 300), testenv.Mixed(3, 120_000)) {
		got[effort] = digestOf(file)[:16]
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("digests by effort (-want +got):\n%s", diff)
	}
}

func TestFlushAtEveryEffort(t *testing.T) {
	var messages [][]byte
	for seed := range uint64(bySize(6, 24, 200)) {
		messages = append(messages, patchwork(seed, 1+int(seed%6)*2000, 3000))
	}
	atEveryEffort(t, 1, messages...)
	forHigherEfforts(t, func(t *testing.T, effort bzip2.Effort) {
		packets := converse(t, bzip2.WriterConfig{Level: 1, Effort: effort}, messages)
		if blocks := len(rle1Sizes(t, slices.Concat(packets...))); blocks <= len(messages) {
			t.Fatalf("%d blocks: none was cut", blocks)
		}
		var arrived bytes.Buffer
		z := bzip2.NewReader(&arrived)
		for i, message := range messages {
			arrived.Write(packets[i])
			wantRead(t, io.LimitReader(z, int64(len(message))), message, nil)
		}
	})
}

func TestEffortMemory(t *testing.T) {
	countMemory(t)
	forHigherEfforts(t, func(t *testing.T, effort bzip2.Effort) {
		write := func(z *bzip2.Writer, parts ...[]byte) {
			z.Reset(io.Discard)
			for _, part := range parts {
				writeAll(t, z, part)
			}
			wantErr(t, z.Close(), nil)
		}
		t.Run("short message", func(t *testing.T) {
			data := testenv.Text(1, 200)
			wantAllocation(t, 80*kB, func() { write(openWriter(t, bzip2.WriterConfig{Effort: effort}, nil), data) })
		})
		t.Run("reuse", func(t *testing.T) {
			z, data := openWriter(t, bzip2.WriterConfig{Effort: effort}, nil), patchwork(1, 10_000, 3000)
			wantNoAllocation(t, func() { write(z, data) })
		})
		t.Run("full blocks", func(t *testing.T) {
			if testing.Short() {
				t.Skip("takes seconds")
			}
			blocks := [][]byte{patchwork(1, 950_000, 200_000)}
			if *long {
				for _, data := range hardInputs(900_000) {
					blocks = append(blocks, data)
				}
			}
			for _, workers := range workerCounts[:bySize(1, 1, 3)] {
				wantAllocation(t, memoryFor(workers, 20*mB, 24*mB), func() {
					write(openWriter(t, bzip2.WriterConfig{Effort: effort, Concurrency: workers}, nil), blocks...)
				})
			}
		})
	})
}

// The whole corpus takes minutes, most of them 7-Zip's, and so needs -long.
func TestEffortsOnCorpus(t *testing.T) {
	var totals [len(effortNames)]int
	theirs := 0
	forCorpusUpTo(t, bySize(15_000, 50_000, 1e9), func(t *testing.T, data, byBzip2 []byte) {
		files := atEveryEffort(t, 9, data)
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
		if t.Logf("%s: %d bytes against %d: %.3f%% smaller", effortNames[effort], totals[effort], theirs, saved); saved < least {
			t.Errorf("want at least %v%%", least)
		}
	}
}
