package wavelet

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"sync"

	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/internal/bitstate"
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

func (w *gammaWriter) write(edges []uint32) {
	state := (*bitstate.Writer)(&w.bits)
	buf, tail := state.Get()
	if need := len(edges)*maxGammaBits/8 + 8; cap(buf)-len(buf) < need {
		buf = slices.Grow(buf, len(buf)+need)
	}
	for len(edges) > 1 {
		// Four codes nearly always fit one store.
		if len(edges) > 4 {
			a, b, c, d := edges[1]-edges[0], edges[2]-edges[1], edges[3]-edges[2], edges[4]-edges[3]
			codes, width := uint64(d), gammaBits(d)
			codes, width = codes|uint64(c)<<(width&63), width+gammaBits(c)
			codes, width = codes|uint64(b)<<(width&63), width+gammaBits(b)
			codes, width = codes|uint64(a)<<(width&63), width+gammaBits(a)
			if width <= bitstate.MaxPut {
				buf, tail = bitstate.Put(buf, tail, codes, width)
				edges = edges[4:]
				continue
			}
		}
		run := edges[1] - edges[0]
		buf, tail = bitstate.Put(buf, tail, uint64(run), gammaBits(run))
		edges = edges[1:]
	}
	state.Set(buf, tail)
}

// The reader looks up several short codes at once.
const (
	lookupBits       = 12
	runsPerLookup    = 5
	lookupsPerWindow = bitstate.WindowBits / lookupBits

	// maxWindowSum bounds the sum of the runs that one window's lookups find.
	maxWindowSum = lookupsPerWindow << (lookupBits / 2)
)

// A gammaEntry describes the whole codes at the start of lookupBits bits. From
// the lowest, its bytes are their width, their number, their sum, and each one.
// It is 0 if the first code is longer.
type gammaEntry uint64

var gammaTable = sync.OnceValue(func() *[1 << lookupBits]gammaEntry {
	table := new([1 << lookupBits]gammaEntry)
	for index := range table {
		var width, count, sum, runs uint64
		for ; count < runsPerLookup; count++ {
			run, n := firstGamma(uint64(index) << (64 - lookupBits + width))
			if width+uint64(n) > lookupBits {
				break
			}
			width, sum, runs = width+uint64(n), sum+run, runs|run<<(8*count)
		}
		table[index] = gammaEntry(width | count<<8 | sum<<16 | runs<<24)
	}
	return table
})

// firstGamma decodes the code at the top of window, if it lies within.
func firstGamma(window uint64) (run uint64, width int) {
	width = 2*bits.LeadingZeros64(window) + 1
	return window >> (uint(-width) & 63), width
}

type gammaReader struct{ bits bitstate.Reader }

func (r *gammaReader) start(src []byte) { r.bits.Set(src, 0) }
func (r *gammaReader) finished() bool   { return r.bits.Len() < 8 && r.bits.Window() == 0 }

func (r *gammaReader) readNode(list *runList, left int) (err error) {
	for left > 0 && err == nil {
		left = r.readShortRuns(list, left)
		left, err = list.add(r.next(), left)
	}
	return err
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

// readShortRuns reads runs until one is long, or the end of the node, the input
// or the list's capacity is near. It returns what is left of the node: never 0.
func (r *gammaReader) readShortRuns(list *runList, left int) int {
	const room = lookupsPerWindow*runsPerLookup + 8
	list.reserve(room)
	table := gammaTable()
	src, position := r.bits.Get()
	out, n := list.short[:cap(list.short)], len(list.short)
	for left > maxWindowSum && n+room <= len(out) && int(position>>3)+8 <= len(src) {
		window := binary.BigEndian.Uint64(src[position>>3:]) << (position & 7)
		var entry, totals gammaEntry
		for range lookupsPerWindow {
			entry = table[window>>(64-lookupBits)]
			window <<= entry & 63
			binary.LittleEndian.PutUint64(out[n:n+8], uint64(entry>>24))
			n += int(byte(entry >> 8))
			left -= int(byte(entry >> 16))
			totals += entry
		}
		position += int64(byte(totals))
		if entry == 0 {
			break
		}
	}
	r.bits.Set(src, position)
	list.short = out[:n]
	return left
}
