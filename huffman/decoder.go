package huffman

import (
	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/huffman/internal/canonical"
	"github.com/bzip2/bzip2/internal/base/bitstate"
)

// A Decoder reads symbols in one code. In the zero value no bits match a code.
type Decoder struct{ table [1]canonical.Table }

// Reset selects the code in which symbol s is lengths[s] bits long. Decode will
// stop after the symbol stop; pass -1 for none.
//
// The code need not be complete. If there are more short codes than can exist,
// the symbols that come too late in canonical order have none.
func (d *Decoder) Reset(lengths []uint8, stop int) error {
	return d.table[0].Reset(lengths, stop, manySymbols)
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
	for n := 0; n < count; {
		span := [1]canonical.Span{{End: int32(min(count-n, symbolsPerCall))}}
		read, stopped, err := canonical.Decode(dst[n:], (*bitstate.Reader)(r), d.table[:], span[:])
		n += read
		if stopped || err != nil {
			return n, err
		}
	}
	return count, nil
}
