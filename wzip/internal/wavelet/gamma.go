package wavelet

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"sync"

	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/internal/base/bitstate"
)

// Elias's gamma code writes a number in binary, after a zero for each digit but
// the first: 1, 010, 011, 00100. So a code is just the number, in a wider field.

const maxGammaBits = 2*maxMagnitude + 1

// magnitude returns ⌊log2 run⌋.
func magnitude(run uint32) uint { return uint(bits.Len32(run|1)) - 1 }

func gammaBits(run uint32) uint { return 2*magnitude(run) + 1 }

type gammaWriter struct{ bits bitio.Writer }

func (w *gammaWriter) start(dst []byte) { w.bits.Reset(dst) }
func (w *gammaWriter) startNode()       {}
func (w *gammaWriter) finish() []byte   { return w.bits.Bytes() }

func (w *gammaWriter) write(bounds []uint32) {
	state := (*bitstate.Writer)(&w.bits)
	buf, tail := state.Get()
	if need := gammaRoom(bounds); cap(buf)-len(buf) < need {
		buf = slices.Grow(buf, len(buf)+need)
	}
	state.Set(kernel.putGammas(buf, tail, bounds))
}

// gammaRoom returns the most bytes that putGammas stores for the runs between bounds.
// It stores 8 at a time.
func gammaRoom(bounds []uint32) int { return len(bounds)*maxGammaBits/8 + 8 }

// putGammas appends the codes of the runs between bounds to buf, which has room.
func (goKernels) putGammas(buf []byte, tail bitstate.Tail, bounds []uint32) ([]byte, bitstate.Tail) {
	for len(bounds) > 1 {
		// Four codes nearly always fit one store.
		if len(bounds) > 4 {
			a, b, c, d := bounds[1]-bounds[0], bounds[2]-bounds[1], bounds[3]-bounds[2], bounds[4]-bounds[3]
			codes, width := uint64(d), gammaBits(d)
			codes, width = codes|(uint64(c)<<(width&63)), width+gammaBits(c)
			codes, width = codes|(uint64(b)<<(width&63)), width+gammaBits(b)
			codes, width = codes|(uint64(a)<<(width&63)), width+gammaBits(a)
			if width <= bitstate.MaxPut {
				buf, tail = bitstate.Put(buf, tail, codes, width)
				bounds = bounds[4:]
				continue
			}
		}
		run := bounds[1] - bounds[0]
		buf, tail = bitstate.Put(buf, tail, uint64(run), gammaBits(run))
		bounds = bounds[1:]
	}
	return buf, tail
}

// The reader looks up several short codes at once.
const (
	lookupBits       = 11 // gives a table of 16 KiB, which fits the L1 cache
	runsPerLookup    = 5  // the bytes that a gammaEntry has left
	lookupsPerWindow = bitstate.WindowBits / lookupBits
	lookupRoom       = lookupsPerWindow*runsPerLookup + 8 // bytes written for a window
	maxShortBits     = 15                                 // the width of the code of maxPart
)

// A gammaEntry describes the whole codes at the start of lookupBits bits. From
// the lowest, its bytes are their width, their number, their sum, and each one.
// It is 0 if the first code is longer.
type gammaEntry uint64

const countShift, sumShift, runsShift = 8, 16, 24

func (e gammaEntry) width() int64 { return int64(byte(e)) }
func (e gammaEntry) count() int   { return int(byte(e >> countShift)) }
func (e gammaEntry) sum() int     { return int(byte(e >> sumShift)) }
func (e gammaEntry) runs() uint64 { return uint64(e >> runsShift) }

type gammaLookup [1 << lookupBits]gammaEntry

var gammaTable = sync.OnceValue(func() *gammaLookup {
	table := new(gammaLookup)
	for index := range table {
		var width, count, sum, runs uint64
		for ; count < runsPerLookup; count++ {
			run, n := firstGamma(uint64(index) << (64 - lookupBits + width))
			if width+uint64(n) > lookupBits {
				break
			}
			width, sum, runs = width+uint64(n), sum+run, runs|(run<<(8*count))
		}
		table[index] = gammaEntry(width | (count << countShift) | (sum << sumShift) | (runs << runsShift))
	}
	return table
})

// firstGamma decodes the code at the top of window, if it lies within.
func firstGamma(window uint64) (run uint64, width int) {
	width = 2*bits.LeadingZeros64(window) + 1
	return window >> (uint(-width) & 63), width // a shift by 64-width that needs no range check
}

// maxPart is the longest run that a batch holds.
const maxPart = 255

// A gammaReader yields a node's runs in batches, a byte for each run. A batch is
// pairs of a run of zeros and a run of ones, without the dummy. Empty runs keep it
// so where a batch starts or ends within a pair, and between the parts of a run
// that is longer than maxPart.
type gammaReader struct {
	bits bitstate.Reader

	left     int  // bits of the node that no batch has held
	rest     int  // of those, the ones whose code has been read
	dummy    byte // 1 before the node's first batch
	halfPair bool // the next run is one of ones
}

func (r *gammaReader) finished() bool { return r.bits.Len() < 8 && r.bits.Window() == 0 }

func (r *gammaReader) startNode(total int) { *r = gammaReader{bits: r.bits, left: total, dummy: 1} }

// readBatch fills the capacity of an empty batch, or nearly so, unless the node ends.
func (r *gammaReader) readBatch(batch []byte) ([]byte, error) {
	if r.halfPair {
		batch = append(batch, 0)
	}
	for table := gammaTable(); r.left > 0 && len(batch)+lookupRoom <= cap(batch); {
		if r.rest == 0 {
			src, position := r.bits.Get()
			s := gammaScan{src, batch, position, r.left}
			kernel.scanGammas(&s, table)
			r.bits.Set(src, s.position)
			batch, r.left = batch[:len(s.runs)], s.left
			r.rest = int(r.next())
			if err := checkRun(r.rest, r.left); err != nil {
				return nil, err
			}
		}
		part := min(r.rest, maxPart)
		batch = append(batch, byte(part))
		r.left, r.rest = r.left-part, r.rest-part
		if r.rest > 0 {
			batch = append(batch, 0)
		}
	}
	r.halfPair = len(batch)%2 == 1
	if r.halfPair {
		batch = append(batch, 0)
	}
	batch[0] -= r.dummy
	r.dummy = 0
	return batch, nil
}

// next returns the next run, or 0 if there is none.
func (r *gammaReader) next() uint32 {
	run, width := firstGamma(r.bits.Window())
	if width > maxGammaBits || int64(width) > r.bits.Len() {
		return 0
	}
	r.bits.Skip(int64(width))
	return uint32(run)
}

// A gammaScan is the state of the loop that reads most runs.
type gammaScan struct {
	src, runs []byte
	position  int64 // in src, in bits
	left      int   // of the node
}

// scanGammas appends runs until the next is longer than maxPart, or the end of the
// node, of src or of the capacity of runs is near. It never takes a node's last
// run, and leaves a few bytes of that capacity.
func (goKernels) scanGammas(s *gammaScan, table *gammaLookup) {
	src, out, n, position, left := s.src, s.runs[:cap(s.runs)], len(s.runs), s.position, s.left
scan:
	for n+lookupRoom <= len(out) && (position>>3)+8 <= int64(len(src)) {
		window := binary.BigEndian.Uint64(src[position>>3:]) << (position & 7)
		if table[window>>(64-lookupBits)] == 0 {
			run, width := firstGamma(window)
			if width > maxShortBits || int(run) >= left {
				break
			}
			out[n] = byte(run)
			n, left, position = n+1, left-int(run), position+int64(width)
			continue
		}
		for range lookupsPerWindow {
			entry := table[window>>(64-lookupBits)]
			if entry.sum() >= left {
				break scan
			}
			binary.LittleEndian.PutUint64(out[n:n+8], entry.runs())
			window <<= entry & 63 // the width, masked so that the shift needs no check
			position += entry.width()
			n += entry.count()
			left -= entry.sum()
		}
	}
	s.runs, s.position, s.left = out[:n], position, left
}
