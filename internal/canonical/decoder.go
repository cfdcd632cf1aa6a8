package huffman

import (
	"encoding/binary"
	"io"
	"slices"

	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/internal/bitstate"
)

// A Decoder reads symbols in one code. In the zero value no bits match a code.
type Decoder struct {
	table []entry // indexed by the next width bits
	width uint
	stop  int
	flat  bool // the table is as flat.go describes

	// Codes that the table lacks are found by comparing numbers. Among
	// windows of maxLength bits, those below limit[n] start with a code of at
	// most n bits, and code c of n bits stands for sorted[c+offset[n]].
	limit, offset byLength
	sorted        [maxSymbols]uint16
	lengths       [256]uint8 // of the symbols that an entry can hold
	longest       uint
}

// An entry holds the symbols whose codes lie wholly within its index. From the
// low end: their total length (6 bits), their number (2 bits), and a byte for
// each. It is 0 if the first code is too long, or stands for a symbol above 255
// or the stop symbol.
type entry uint32

const (
	maxWidth     = 11
	entrySymbols = 3
	countShift   = 6

	// A window that is topped up by whole bytes has this many bits for sure, which
	// are good for so many entries.
	windowBits = 56
	lookups    = windowBits / maxWidth
)

func (e entry) length() uint { return uint(e & 63) }
func (e entry) count() int   { return int(e >> countShift & 3) }

// Reset selects the code in which symbol s is lengths[s] bits long. Decode will
// stop after the symbol stop; pass -1 for none.
//
// The code need not be complete. If there are more short codes than can exist,
// the symbols that come too late in canonical order have none.
func (d *Decoder) Reset(lengths []uint8, stop int) error {
	d.table, d.width, d.longest, d.stop, d.flat = d.table[:0], 0, 0, stop, false
	count, first, err := canonical(lengths)
	if err != nil {
		return err
	}
	var next byLength
	total := uint32(0)
	for n := uint(1); n <= maxLength; n++ {
		d.limit[n] = min(first[n]+count[n], 1<<n) << (maxLength - n)
		d.offset[n] = total - first[n]
		next[n] = total
		total += count[n]
		if d.limit[n] > d.limit[n-1] {
			d.longest = n
		}
	}
	for symbol, n := range lengths {
		if n > 0 {
			d.sorted[next[n]] = uint16(symbol)
			next[n]++
		}
	}
	copy(d.lengths[:], lengths)
	if d.isFlat() {
		d.fillFlat()
	} else {
		d.fillTable()
	}
	return nil
}

func (d *Decoder) fillTable() {
	// Few long codes suggest a short message, which a large table would not repay.
	d.width = min(d.longest+1, maxWidth)
	d.table = slices.Grow(d.table, 1<<d.width)[:1<<d.width]
	clear(d.table)
	d.spread(d.table, d.width, 0)
}

// spread fills the entries whose indexes start with the codes in prefix and
// have free bits left over.
func (d *Decoder) spread(entries []entry, free uint, prefix entry) {
	filled := 0
	if prefix.count() < entrySymbols {
		for n := uint(1); n <= free; n++ {
			span := 1 << (free - n)
			end := int(d.limit[n] >> (maxLength - free))
			for ; filled < end; filled += span {
				symbol := d.sorted[uint32(filled>>(free-n))+d.offset[n]]
				longer := prefix
				if symbol < 256 && int(symbol) != d.stop {
					longer += entry(symbol)<<(8+8*prefix.count()) | 1<<countShift | entry(n)
					if span > 1 {
						d.spread(entries[filled:filled+span], free-n, longer)
						continue
					}
				}
				fill(entries[filled:filled+span], longer)
			}
		}
	}
	fill(entries[filled:], prefix)
}

func fill(entries []entry, e entry) {
	for i := range entries {
		entries[i] = e
	}
}

// Decode reads count symbols from r into dst, or fewer if one is the stop
// symbol, and returns how many it read. The rest of dst is scratch space: three
// spare elements let it run at full speed to the end.
//
// If r ends inside a code, the error is [io.ErrUnexpectedEOF] and r stays at
// that code's start, so that a call with more input can go on from there.
func (d *Decoder) Decode(dst []uint16, r *bitio.Reader, count int) (int, error) {
	if count < 0 || count > len(dst) {
		return 0, errShortBuffer
	}
	state := (*bitstate.Reader)(r)
	safeCount := min(count, len(dst)-entrySymbols)
	n := 0
	for n < count {
		if d.flat {
			if n += d.readFlat(dst[n:count], state); n == count {
				break
			}
		} else if n < safeCount && len(d.table) > 0 {
			buf, pos := state.Get()
			var end int64
			n, end = lookUp(dst, n, safeCount, buf, pos, d.table, d.width)
			// The last entry may have held symbols that were not asked for.
			extra := max(n-count, 0)
			n -= extra
			end -= int64(d.lengths[byte(dst[max(n+extra-1, 0)])]) * int64((extra+1)>>1)
			end -= int64(d.lengths[byte(dst[max(n+extra-2, 0)])]) * int64(extra>>1)
			state.Skip(end - pos)
			if n == count {
				break
			}
		}
		symbol, err := d.decodeOne(state)
		if err != nil {
			return n, err
		}
		dst[n] = symbol
		n++
		if int(symbol) == d.stop {
			break
		}
	}
	return n, nil
}

// lookUpGo decodes into dst from index n until it has reached count, meets an
// empty entry or nears the end of buf. It returns the new index and position,
// and may write entrySymbols elements past count.
//
// Each lookup waits for the last. So that none also waits for input, the window is
// topped up from a place that is known a round earlier.
func lookUpGo(dst []uint16, n, count int, buf []byte, pos int64, table []entry, width uint) (int, int64) {
	at := int(pos >> 3)
	if at+8 > len(buf) {
		return n, pos
	}
	window := binary.BigEndian.Uint64(buf[at:at+8]) << (pos & 7)
	held := windowBits - uint(pos&7) // the bits of window that come from before buf[at]
	shift := (64 - width) & 63
	for at += windowBits / 8; at+8 <= len(buf); {
		window |= binary.BigEndian.Uint64(buf[at:at+8]) >> (held & 63)
		at += int(63-held) >> 3
		held |= windowBits
		for range lookups {
			e := table[window>>shift]
			window <<= e.length()
			held -= e.length()
			out := dst[n : n+entrySymbols : n+entrySymbols]
			out[0], out[1], out[2] = uint16(byte(e>>8)), uint16(byte(e>>16)), uint16(e>>24)
			if n += e.count(); n >= count || e == 0 {
				return n, int64(at)*8 - int64(held)
			}
		}
	}
	return n, int64(at)*8 - int64(held)
}

// decodeOne reads any code, using no bit past its end.
func (d *Decoder) decodeOne(r *bitstate.Reader) (uint16, error) {
	window := uint32(r.Window() >> (64 - maxLength))
	n := uint(1)
	if d.width > 0 && window >= d.limit[d.width] {
		n = d.width + 1
	}
	for n <= d.longest && window >= d.limit[n] {
		n++
	}
	// The zeros that stand in for missing input give the lowest window there
	// can be, so if they match no code, no input will.
	if n > d.longest {
		return 0, errBadCode
	}
	if int64(n) > r.Len() {
		return 0, io.ErrUnexpectedEOF
	}
	r.Skip(int64(n))
	return d.sorted[window>>(maxLength-n)+d.offset[n]], nil
}
