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

// The documented bounds, in bytes for each byte of a block, and beyond those.
const (
	fixedMemory  = testenv.MB
	readerMemory = 14 - queued
	writerMemory = 26 - queued

	queued = 2 // a worker's second job, with its data and tree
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
			testenv.WantAllocation(t, writerMemory*n+fixedMemory, func() {
				z := newWriter(t, WriterConfig{BlockSize: n}, io.Discard)
				testenv.WriteAll(t, z, data)
				testenv.NoErr(t, z.Close())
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

func TestMemoryOfWorkers(t *testing.T) {
	testenv.CountMemory(t)
	const n, workers = 256 << 10, 2
	data := testenv.Random(1, 10*n)
	for i := range data {
		data[i] &= 0x3f
	}
	c := WriterConfig{BlockSize: n, Concurrency: workers}
	stream := compress(t, c, data)
	testenv.WantAllocation(t, workers*((writerMemory+queued)*n+fixedMemory), func() {
		z := newWriter(t, c, io.Discard)
		testenv.WriteAll(t, z, data)
		testenv.NoErr(t, z.Close())
	})
	testenv.WantAllocation(t, workers*((readerMemory+queued)*n+fixedMemory), func() {
		_, err := io.Copy(io.Discard, ReaderConfig{Concurrency: workers}.NewReader(bytes.NewReader(stream)))
		testenv.NoErr(t, err)
	})
}

func TestSourceSeesNoOtherStream(t *testing.T) {
	secret := bytes.Repeat([]byte("secret"), 20_000)
	data := testenv.Text(1, len(secret))
	file := compress(t, WriterConfig{}, data)
	x, src := loadIndex(t, savedIndex(t, file)), bytes.NewReader(file)
	look := func(p []byte) []byte {
		if bytes.Contains(p[:cap(p)], secret[:6]) {
			t.Error("the source was handed another stream's data")
		}
		return p
	}
	fillPools := func() {
		for size := 511; size < len(secret); size = 2*size + 1 {
			compress(t, WriterConfig{BlockSize: size}, secret[:size])
		}
	}
	fillPools()
	testenv.WantRead(t, NewReader(testenv.ReadFunc(func(p []byte) (int, error) { return src.Read(look(p)) })), data, nil)
	fillPools()
	wantRange(t, x.Open(readAtFunc(func(p []byte, at int64) (int, error) { return src.ReadAt(look(p), at) })), data, 0, len(data))
}

// wantPinned runs a stream, which calls wait where its peer would be slow, and
// bounds the memory that is held at those moments. The pools start out with the
// memory of large blocks.
func wantPinned(t *testing.T, most int, stream func(wait func())) {
	t.Helper()
	testenv.CountMemory(t)
	before, pinned := testenv.LiveHeap(), int64(0)
	mustDecompress(t, compress(t, WriterConfig{}, testenv.Text(1, 1<<19)))
	idle := runtime.NumGoroutine()
	stream(func() {
		for runtime.NumGoroutine() > idle { // workers end their jobs without the peer
			runtime.Gosched()
		}
		pinned = max(pinned, testenv.LiveHeap()-before)
	})
	t.Logf("pinned %d bytes", pinned)
	if pinned > int64(most) {
		t.Errorf("want at most %d", most)
	}
}

func TestSlowPeerPinsNoScratch(t *testing.T) {
	const blockSize, blocks = 128 << 10, 5
	data := testenv.Text(1, blocks*blockSize)
	small, large := compress(t, WriterConfig{}, data[:200]), compress(t, WriterConfig{BlockSize: blockSize}, data)
	read := func(stream []byte, workers int) func(wait func()) {
		return func(wait func()) {
			src := bytes.NewReader(stream)
			_, err := io.Copy(io.Discard, ReaderConfig{Concurrency: workers}.NewReader(testenv.ReadFunc(func(p []byte) (int, error) {
				wait()
				return src.Read(p[:min(len(p), len(stream)/2)])
			})))
			testenv.NoErr(t, err)
		}
	}
	write := func(workers int) func(wait func()) {
		return func(wait func()) {
			z := newWriter(t, WriterConfig{BlockSize: blockSize, Concurrency: workers}, testenv.WriteFunc(func(p []byte) (int, error) {
				wait()
				return len(p), nil
			}))
			testenv.WriteAll(t, z, data)
			testenv.NoErr(t, z.Close())
		}
	}
	wantPinned(t, 64<<10, read(small, 0))
	wantPinned(t, blockSize, read(large, 0))
	wantPinned(t, blockSize, write(0))
	// Two workers have four blocks in hand, each with its tree.
	wantPinned(t, 4*2*blockSize, read(large, 2))
	wantPinned(t, 4*2*blockSize, write(2))
	runtime.KeepAlive(data)
}
