package wzip

import (
	"bytes"
	"flag"
	"io"
	"math/bits"
	"runtime"
	"slices"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
	"github.com/bzip2/bzip2/wzip/internal/wavelet"
)

var hostileLength = flag.Int("hostile", 1<<19, "the block length in the tests of memory, a multiple of 256 up to 16777216")

// The documented bounds, in bytes for each byte of a block.
const (
	readerMemory = 12
	writerMemory = 24
)

// forged returns a stream whose block has any column, and a wrong checksum.
func forged(column []byte, coder Coder) []byte {
	tree, alphabet := new(wavelet.Encoder).Encode(nil, column, wavelet.Code(coder))
	h := blockHeader{length: len(column), size: len(tree), alphabet: alphabet}
	return slices.Concat(h.appendTo(append([]byte(magic), version, byte(coder))), tree, make([]byte, checksumLen))
}

// A block's checksum is known to be wrong only after all the work.
func TestCostliestBlocks(t *testing.T) {
	testenv.CountMemory(t)
	n := *hostileLength
	alternating := make([]byte, 256) // every run of every node has length 1
	for i := range alternating {
		alternating[i] = bits.Reverse8(byte(i))
	}
	dense := testenv.Random(1, n)
	for i := range dense {
		dense[i] &= 0x7f // its tree is nearly as long as the block
	}
	cost := func(name string, stream []byte, want error) (allocated uint64) {
		testenv.WantAllocation(t, 16<<10, func() {
			testenv.WantRead(t, ReaderConfig{MaxOutput: int64(n - 1)}.NewReader(bytes.NewReader(stream)), nil, ErrTooLarge)
		})
		testenv.WantAllocation(t, readerMemory*n, func() {
			before := testenv.MemoryNow().TotalAlloc
			_, err := io.Copy(io.Discard, NewReader(bytes.NewReader(stream)))
			allocated = testenv.MemoryNow().TotalAlloc - before
			testenv.WantErr(t, err, want)
		})
		t.Logf("%s: %d bytes of input allocated %d", name, len(stream), allocated)
		return allocated
	}
	cost("real noise", compress(t, WriterConfig{BlockSize: n, Coder: Adaptive}, dense), nil)
	text := cost("real text", compress(t, WriterConfig{BlockSize: n}, testenv.Text(1, n)), nil)
	twoRuns := cost("forged, two runs", forged(append(make([]byte, n-1), 1), Gamma), errChecksum)
	mostRuns := cost("forged, most runs", forged(bytes.Repeat(alternating, n/256), Adaptive), errChecksum)
	if max(twoRuns, mostRuns) > text {
		t.Error("a forged block costs more than one of text")
	}
}

func TestWriterMemory(t *testing.T) {
	testenv.CountMemory(t)
	n := *hostileLength
	inputs := testenv.HardInputs(n)
	inputs["text"], inputs["noise"] = testenv.Text(1, n), testenv.Random(1, n)
	for name, data := range inputs {
		t.Run(name, func(t *testing.T) {
			testenv.WantAllocation(t, writerMemory*n, func() {
				z := newWriter(t, WriterConfig{BlockSize: n}, io.Discard)
				testenv.WriteAll(t, z, data)
				testenv.WantErr(t, z.Close(), nil)
			})
		})
	}
}

func TestSmallDataTakesLittleMemory(t *testing.T) {
	eachCoder(t, func(t *testing.T, coder Coder) {
		data := testenv.Text(1, 1000)
		testenv.WantAllocation(t, 512<<10, func() {
			mustDecompress(t, compress(t, WriterConfig{BlockSize: maxBlockSize, Coder: coder}, data))
		})
	})
}

// wantPinned runs a stream, which calls wait where its peer would be slow, and
// bounds the memory that is held at those moments. The pools start out with the
// memory of large blocks.
func wantPinned(t *testing.T, most int, stream func(wait func())) {
	t.Helper()
	testenv.CountMemory(t)
	before, pinned := testenv.LiveHeap(), int64(0)
	mustDecompress(t, compress(t, WriterConfig{}, testenv.Text(1, 1<<20)))
	stream(func() { pinned = max(pinned, testenv.LiveHeap()-before) })
	if t.Logf("pinned %d bytes", pinned); pinned > int64(most) {
		t.Errorf("want at most %d", most)
	}
}

func TestSlowPeerPinsNoScratch(t *testing.T) {
	const blockSize, blocks = 256 << 10, 3
	data := testenv.Text(1, blocks*blockSize)
	small, large := compress(t, WriterConfig{}, data[:200]), compress(t, WriterConfig{BlockSize: blockSize}, data)
	read := func(stream []byte, wait func()) {
		src := bytes.NewReader(stream)
		_, err := io.Copy(io.Discard, NewReader(testenv.ReadFunc(func(p []byte) (int, error) {
			wait()
			return src.Read(p[:min(len(p), len(stream)/2)])
		})))
		testenv.WantErr(t, err, nil)
	}
	t.Run("source of a message", func(t *testing.T) { wantPinned(t, 64<<10, func(wait func()) { read(small, wait) }) })
	t.Run("source of blocks", func(t *testing.T) { wantPinned(t, blockSize, func(wait func()) { read(large, wait) }) })
	t.Run("destination", func(t *testing.T) {
		wantPinned(t, blockSize, func(wait func()) {
			z := newWriter(t, WriterConfig{BlockSize: blockSize}, testenv.WriteFunc(func(p []byte) (int, error) {
				wait()
				return len(p), nil
			}))
			testenv.WriteAll(t, z, data)
			testenv.WantErr(t, z.Close(), nil)
		})
	})
	runtime.KeepAlive(data)
}
