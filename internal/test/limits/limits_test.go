// Package limits feeds the Reader what costs it most, and passes 32-bit counts.
package limits

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/bztest"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// A hostile input is valid, and repeats whatever costs a decoder most.
type hostile struct {
	head, unit, tail []byte
	output           int // bytes for each unit
	units            int // for a moment's work
}

// open returns the input with that many units. Their number must be even.
func (h hostile) open(units int) io.Reader {
	return io.MultiReader(bytes.NewReader(h.head), testenv.Repeating(h.unit, int64(units)), bytes.NewReader(h.tail))
}

func repeatedStream(b bztest.Block, units int) hostile {
	return hostile{unit: bztest.Of(b).Bytes(), output: len(b.Data), units: units}
}

// repeatedBlock returns one stream whose unit is 32 blocks. They fill whole
// bytes, and the checksums of two units cancel.
func repeatedBlock(b bztest.Block, units int) hostile {
	file, ends := bztest.Of(slices.Repeat([]bztest.Block{b}, 32)...).Layout()
	empty := bztest.Of().Bytes()
	return hostile{head: empty[:4], unit: file[4 : ends[31]/8], tail: empty[4:], output: 32 * len(b.Data), units: units}
}

// endlessDeltas returns the block of "banana", cut open where its code lengths
// step up and down in equal bytes.
func endlessDeltas(units int) hostile {
	file := bztest.Banana(func(b *bztest.Block) { b.Tables[0].Detours = map[int][]int{1: slices.Repeat([]int{3, 2}, 40)} }).Bytes()
	at := len(file) - 25
	return hostile{head: file[:at], unit: file[at : at+1], tail: file[at:], units: units}
}

func hostileInputs() map[string]hostile {
	manySelectors, largeTables := bztest.BlockOf("x"), bztest.WithSymbolCount(260)
	manySelectors.Selectors = make([]int, 1<<15-1)
	largeTables.Tables = slices.Repeat([]bztest.Table{{Lengths: []int{20, 2, 3, 1, 20}}}, 6)
	largeTables.Selectors = []int{0, 1, 2, 3, 4, 5}
	return map[string]hostile{
		"bombs":         repeatedStream(bztest.LargestBomb(), 2),
		"deltas":        endlessDeltas(200_000),
		"empty streams": {unit: bztest.Of().Bytes(), units: 50_000},
		"tiny streams":  repeatedStream(bztest.BlockOf("x"), 4000),
		"tiny blocks":   repeatedBlock(bztest.BlockOf("x"), 124),
		"selectors":     repeatedBlock(manySelectors, 2),
		"tables":        repeatedBlock(largeTables, 10),
		"false magics":  repeatedStream(bztest.Hiding(bytes.Repeat([]byte("1AY&SY"), 10_000)), 10),
		"false bombs":   repeatedStream(bztest.Hiding(bytes.Repeat(bztest.BombFile(), 1000)), 10),
		"zero padding":  {head: bztest.Of().Bytes(), unit: []byte{0}, units: 5e6},
	}
}

func TestHostileInputsTakeBoundedMemory(t *testing.T) {
	testenv.CountMemory(t)
	for name, h := range hostileInputs() {
		t.Run(name, func(t *testing.T) {
			libtest.ForFullBlocks(t, func(t *testing.T, workers int) {
				units := h.units * testenv.BySize(1, 1, 20)
				src, want := h.open(units), int64(units)*int64(h.output)
				if name == "deltas" {
					want = int64(len("banana"))
				}
				testenv.WantAllocation(t, libtest.MemoryFor(workers, 8*testenv.MB, 12*testenv.MB), func() {
					got, err := bzip2.ReaderConfig{Concurrency: workers}.NewReader(src).WriteTo(io.Discard)
					if got != want || err != nil {
						t.Errorf("got %d bytes and %v, want %d", got, err, want)
					}
				})
			})
		})
	}
}

// BenchmarkHostileInputs counts input plus output as the bytes handled. If the
// work is linear, the rate is the same for ten times the input.
func BenchmarkHostileInputs(b *testing.B) {
	for name, h := range hostileInputs() {
		for variant, c := range map[string]struct{ scale, workers int }{
			"x5": {5, 1}, "x50": {50, 1}, "x5,workers": {5, 2}, "x50,workers": {50, 2},
		} {
			b.Run(name+"/"+variant, func(b *testing.B) {
				b.SetBytes(int64(c.scale*h.units) * int64(len(h.unit)+h.output))
				for range b.N {
					libtest.DiscardAll(b, bzip2.ReaderConfig{Concurrency: c.workers}.NewReader(h.open(c.scale*h.units)))
				}
			})
		}
	}
}

func TestLargestExpansion(t *testing.T) {
	file := bztest.BombFile()
	if got, err := libtest.ReaderOf(file, 0).WriteTo(io.Discard); got != 46_620_000 || err != nil || len(file) > 40 {
		t.Errorf("%d bytes give %d, %v", len(file), got, err)
	}
	for _, workers := range libtest.WorkerCounts[:2] {
		z := bzip2.ReaderConfig{MaxOutput: 1000, Concurrency: workers}.NewReader(testenv.Repeating(file, 1<<40))
		testenv.WantRead(t, z, bytes.Repeat([]byte{255}, 1000), bzip2.ErrTooLarge)
	}
}

func TestEndlessDeltasAreRefused(t *testing.T) {
	if testenv.BySize(0, 1, 1) == 0 {
		t.Skip("takes 16 MiB of input")
	}
	const limit = 16 << 20
	h := endlessDeltas(0)
	if testenv.Long() {
		testenv.WantRead(t, bzip2.NewReader(h.open(limit-100)), []byte("banana"), nil)
	}

	endless := &io.LimitedReader{R: h.open(2 * limit), N: limit + 8*testenv.MB}
	_, err := io.ReadAll(bzip2.ReaderConfig{Concurrency: 2}.NewReader(endless))
	if !errors.As(err, new(bzip2.StructuralError)) || !strings.Contains(err.Error(), "16 MiB") || endless.N == 0 {
		t.Errorf("got %v with %d bytes left", err, endless.N)
	}
}

func TestMillionTinyBlocks(t *testing.T) {
	h, blocks := repeatedBlock(bztest.BlockOf("x"), 0), testenv.BySize(640, 6400, 1_000_000)
	libtest.ForWorkers(t, func(t *testing.T, workers int) {
		testenv.WantRead(t, bzip2.ReaderConfig{Concurrency: workers}.NewReader(h.open(blocks/32)), bytes.Repeat([]byte("x"), blocks), nil)
	})
}

// These pass 32 bits, and so matter most where an int has no more.

func TestOutputPast4GB(t *testing.T) {
	if !testenv.Long() {
		t.Skip("needs -long")
	}
	const size int64 = 5e9
	var file bytes.Buffer
	z := libtest.OpenWriter(t, bzip2.WriterConfig{}, &file)
	_, err := io.Copy(z, testenv.Repeating([]byte{0}, size))
	testenv.NoErr(t, errors.Join(err, z.Close()))

	zeros := make([]byte, 2*testenv.MB)
	for limit, end := range map[int64]error{size: nil, 1<<32 + 5: bzip2.ErrTooLarge} {
		r := bzip2.ReaderConfig{MaxOutput: limit}.NewReader(bytes.NewReader(file.Bytes()))
		got, err := r.WriteTo(testenv.WriteFunc(func(p []byte) (int, error) {
			testenv.SameBytes(t, p, zeros[:len(p)])
			return len(p), nil
		}))
		if got != limit || err != end {
			t.Errorf("with a limit of %d: got %d, %v", limit, got, err)
		}
	}
}

func TestInputPast4GB(t *testing.T) {
	if !testenv.Long() {
		t.Skip("needs -long")
	}
	h := repeatedStream(bztest.WideBlock(300_000), 0)
	units := int(1<<32/int64(len(h.unit))) + 10
	for _, workers := range libtest.WorkerCounts[:2] {
		z := bzip2.ReaderConfig{Concurrency: workers}.NewReader(h.open(units))
		got, err := z.WriteTo(io.Discard)
		if got != int64(units)*int64(h.output) || err != nil || z.InputOffset() != int64(units)*int64(len(h.unit)) {
			t.Errorf("%d workers: got %d, %v at offset %d", workers, got, err, z.InputOffset())
		}
	}
}
