package canonical

import (
	"encoding/binary"

	"github.com/bzip2/bzip2/internal/base/bitstate"
)

// In data that does not compress, nearly every code has eight bits: the code is
// flat. If we assume eight bits and let the processor predict that, a lookup need
// not wait for the one before to learn where its code starts. A flat Table's symbols
// hold, for each byte, its symbol or notFlat.

const (
	flatWidth = 8
	notFlat   = ^uint32(0)
)

// isFlat reports whether the codes of flatWidth bits cover more than 15/16 of all
// windows.
func (t *Table) isFlat() bool {
	return t.limit[flatWidth]-t.limit[flatWidth-1] > (1<<MaxLength)/16*15
}

func (t *Table) fillFlat() {
	// Steps of zero, with no longer code to search for, make lookUp return.
	t.flat, t.width = true, MaxLength
	t.resize(1, 1<<flatWidth)
	clear(t.steps)
	const shift = MaxLength - flatWidth
	for code := range uint32(1 << flatWidth) {
		t.symbols[code] = notFlat
		if code >= t.limit[flatWidth-1]>>shift && code < t.limit[flatWidth]>>shift {
			if symbol := t.sorted[code+t.offset[flatWidth]]; int(symbol) != t.stop {
				t.symbols[code] = uint32(symbol)
			}
		}
	}
}

// readFlat fills dst until it meets another code or nears the end of r, and returns
// how many symbols it read.
func (t *Table) readFlat(dst []uint16, r *bitstate.Reader) (n int) {
	table := (*[1 << flatWidth]uint32)(t.symbols)
	buf, pos := r.Get()
	buf = buf[pos>>3:]
	for ; n+4 <= len(dst) && n+8 <= len(buf); n += 4 {
		codes := binary.BigEndian.Uint64(buf[n:n+8]) << (pos & 7)
		a, b, c, d := table[codes>>56], table[byte(codes>>48)], table[byte(codes>>40)], table[byte(codes>>32)]
		out := (*[4]uint16)(dst[n : n+4 : n+4])
		out[0], out[1], out[2], out[3] = uint16(a), uint16(b), uint16(c), uint16(d)
		if a|b|c|d == notFlat {
			// The top bit of an entry tells it from a symbol.
			n += int(3 - (a >> 31) - ((a | b) >> 31) - ((a | b | c) >> 31))
			break
		}
	}
	r.Skip(int64(n) * flatWidth)
	return n
}
