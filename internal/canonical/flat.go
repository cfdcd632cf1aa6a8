package huffman

import (
	"encoding/binary"
	"slices"

	"github.com/bzip2/bzip2/internal/bitstate"
)

// In data that does not compress, nearly every code has eight bits. Betting on
// that, a lookup need not wait for the one before to learn where its code starts.
// The table then has an entry for each byte: the symbol, or notFlat.

const (
	flatWidth = 8
	notFlat   = ^entry(0)
)

// isFlat reports whether the bet would be lost less than once in 16 codes.
func (d *Decoder) isFlat() bool {
	return d.limit[flatWidth]-d.limit[flatWidth-1] > 1<<maxLength/16*15
}

func (d *Decoder) fillFlat() {
	d.flat, d.width = true, flatWidth
	d.table = slices.Grow(d.table, 1<<flatWidth)[:1<<flatWidth]
	fill(d.table, notFlat)
	const shift = maxLength - flatWidth
	for code := d.limit[flatWidth-1] >> shift; code < d.limit[flatWidth]>>shift; code++ {
		if symbol := d.sorted[code+d.offset[flatWidth]]; int(symbol) != d.stop {
			d.table[code] = entry(symbol)
		}
	}
}

// readFlat fills dst until it loses the bet or nears the end of r, and returns how
// many symbols it read.
func (d *Decoder) readFlat(dst []uint16, r *bitstate.Reader) (n int) {
	table := (*[1 << flatWidth]entry)(d.table)
	buf, pos := r.Get()
	buf = buf[pos>>3:]
	dst = dst[:min(len(dst), max(len(buf)-1, 0))]
	shift := uint(8-pos&7) & 15
	for ; n < len(dst); n++ {
		e := table[byte(binary.BigEndian.Uint16(buf[n:n+2])>>shift)]
		if e == notFlat {
			break
		}
		dst[n] = uint16(e)
	}
	r.Skip(int64(n) * flatWidth)
	return n
}
