package canonical

import (
	"encoding/binary"
	"io"

	"github.com/bzip2/bzip2/internal/base/bitstate"
)

// A Span is a stretch of symbols that one Table decodes.
type Span struct {
	End   int32 // the index in the output after its last symbol
	Table int32
}

// Slack is how many elements the output needs after the last span for Decode to run
// at full speed to the end. They may be overwritten.
const Slack = entrySymbols - 1

// Decode reads the symbols of spans into dst, or fewer if one is its
// table's stop symbol. It returns their number. Assembly cannot be preempted, so the
// spans should hold no more than some 100,000 symbols.
//
// If r ends inside a code, the error is [io.ErrUnexpectedEOF] and r stays at that
// code's start, so that a call with more input can go on from there.
func Decode(dst []uint16, r *bitstate.Reader, tables []Table, spans []Span) (n int, stopped bool, err error) {
	for {
		for len(spans) > 0 && n >= int(spans[0].End) {
			spans = spans[1:]
		}
		if len(spans) == 0 {
			return n, false, nil
		}
		t, start := &tables[spans[0].Table], n
		buf, pos := r.Get()
		switch room := len(dst) - Slack; {
		case t.flat:
			n += t.readFlat(dst[n:spans[0].End], r)
		case n >= room || len(t.steps) == 0 || int(pos>>3)+16 > len(buf):
			// lookUp lacks room, a table or input.
		case int(spans[len(spans)-1].End) > room:
			last := [1]Span{{min(spans[0].End, int32(room)), spans[0].Table}}
			n, pos = kernel.lookUp(dst, n, buf, pos, tables, last[:])
			r.Set(buf, pos)
		default:
			n, pos = kernel.lookUp(dst, n, buf, pos, tables, spans)
			r.Set(buf, pos)
		}
		// After progress, try the fast paths again, unless readFlat stopped inside its span.
		if n > start && (!t.flat || n == int(spans[0].End)) {
			continue
		}
		// The fast paths are stuck at this code.
		symbol, err := t.decodeOne(r)
		if err != nil {
			return n, false, err
		}
		dst[n] = symbol
		n++
		if int(symbol) == t.stop {
			return n, true, nil
		}
	}
}

const (
	// A window that is refilled by whole bytes holds at least windowBits bits. lookups
	// is how many table lookups those are sure to last for.
	windowBits = 56
	lookups    = windowBits / maxWidth
)

// lookUp decodes spans into dst from index n and bit pos on, until it nears the end
// of buf or meets a code that only decodeOne can read. It returns the new n and pos.
// It needs 16 bytes of buf from pos on, n before the first span's end, ends that
// ascend, Slack after the last, and tables that have been Reset.
//
// Each lookup waits for the last. So that none also waits for input, the window is
// refilled from an address that is known a round earlier.
func (goKernels) lookUp(dst []uint16, n int, buf []byte, pos int64, tables []Table, spans []Span) (newN int, newPos int64) {
	at := int(pos >> 3)
	window := binary.BigEndian.Uint64(buf[at:at+8]) << (pos & 7)
	held := windowBits - uint(pos&7) // the bits of window that come from before buf[at]
	at += windowBits / 8
	for _, span := range spans {
		t, end := &tables[span.Table], int(span.End)
		for missed := false; n < end; {
			if at+8 > len(buf) {
				return n, int64(at)*8 - int64(held)
			}
			// Take as many whole bytes as fit, which brings held to between 56 and 63.
			// Bits loaded beyond those are loaded again, to the same place, next time.
			window |= binary.BigEndian.Uint64(buf[at:at+8:at+8]) >> (held & 63)
			at += int(63-held) >> 3
			held |= windowBits
			if !missed {
				var used uint
				n, used, missed = t.lookUpRound(dst[:end+Slack], n, window)
				window <<= used & 63
				held -= used
				continue
			}
			// A short code also misses if its symbol is not in the table. search would skip it.
			symbol, length := t.search(window, t.width)
			isShort := uint32(window>>(64-MaxLength)) < t.limit[t.width%32]
			if length > MaxLength || int(symbol) == t.stop || isShort {
				return n, int64(at)*8 - int64(held)
			}
			dst[n] = symbol
			n++
			window <<= length & 63
			held -= length
			missed = false
		}
	}
	return n, int64(at)*8 - int64(held)
}

// lookUpRound makes the lookups that one refill lasts for. It ends early if only the
// Slack of dst is left, or at a step of 0, for which it reports missed. It returns the new
// n and the number of bits that it used.
func (t *Table) lookUpRound(dst []uint16, n int, window uint64) (newN int, used uint, missed bool) {
	steps, end := t.steps, len(dst)-Slack
	symbols := t.symbols[:len(steps)]
	for range lookups {
		index := window >> (t.shift & 63)
		s, entry := steps[index], uint64(symbols[index])
		if s == 0 {
			return n, used, true
		}
		// Spread the four bytes over a word, which the compiler stores at once.
		entry = (entry | entry<<16) & 0x0000ffff0000ffff
		entry = (entry | entry<<8) & 0x00ff00ff00ff00ff
		out := (*[entrySymbols]uint16)(dst[n : n+entrySymbols : len(dst)])
		out[0], out[1], out[2], out[3] = uint16(entry), uint16(entry>>16), uint16(entry>>32), uint16(entry>>48)
		if n+s.count() >= end {
			// Only the symbols up to the end are this table's.
			wanted := end - n
			used += uint(t.lengths[byte(entry)])
			used += keepIfLess(t.lengths[byte(entry>>16)], 1, wanted)
			used += keepIfLess(t.lengths[byte(entry>>32)], 2, wanted)
			used += keepIfLess(t.lengths[byte(entry>>48)], 3, wanted)
			return end, used, false
		}
		n += s.count()
		window <<= s.length()
		used += s.length()
	}
	return n, used, false
}

// keepIfLess returns length if a < b, or else 0, without a branch. a and b are small.
func keepIfLess(length uint8, a, b int) uint {
	mask := uint((a - b) >> 8)
	return uint(length) & mask
}

// search returns the code at the top of window, given that it is longer than known
// bits. If there is none, the length is above MaxLength.
func (t *Table) search(window uint64, known uint) (symbol uint16, length uint) {
	top := uint32(window >> (64 - MaxLength))
	for length = known + 1; top >= t.limit[length%32]; {
		length++
	}
	code := uint32(window >> ((64 - length) % 64))
	return t.sorted[(code+t.offset[length%32])%MaxSymbols], length
}

// decodeOne reads any code, using no bit past its end.
func (t *Table) decodeOne(r *bitstate.Reader) (uint16, error) {
	if t.longest == 0 {
		return 0, ErrBadCode
	}
	symbol, length := t.search(r.Window(), t.shortest-1)
	// The zeros that stand in for missing input give the lowest window there
	// can be, so if they match no code, no input will.
	if length > MaxLength {
		return 0, ErrBadCode
	}
	if int64(length) > r.Len() {
		return 0, io.ErrUnexpectedEOF
	}
	r.Skip(int64(length))
	return symbol, nil
}
