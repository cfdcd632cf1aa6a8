package mtf

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// Encode appends the symbols for src to dst, with the list starting in the
// order of alphabet. They are at most as many as the bytes, and Encode may
// overwrite dst's spare capacity. It fails if src is longer than 16 MiB or has a
// byte that alphabet lacks.
func Encode(dst []uint16, src, alphabet []byte) ([]uint16, error) {
	if len(src) > maxLen {
		return dst, errTooLong
	}
	if err := checkAlphabet(alphabet); err != nil {
		return dst, err
	}
	if len(src) == 0 {
		return dst, nil
	}
	if len(alphabet) == 0 {
		return dst, errByte
	}
	var (
		list recencyList
		c    changes
	)
	list.reset(alphabet)

	// Only the bytes that differ from the one before change the list. Each step
	// below is a loop over a chunk of those, with no branch that is hard to predict.
	out := dst
	previous, lastChange := alphabet[0], -1
	for start := 0; start < len(src); start += chunkSize {
		chunk := src[start:min(start+chunkSize, len(src))]
		c.count = 0
		kernel.findChanges(&c, chunk, previous)
		previous = chunk[len(chunk)-1]
		if c.count == 0 {
			continue
		}
		kernel.rankChanges(&list, &c)
		if list.metUnlisted() {
			return dst, errByte
		}
		out = appendDigits(out, start+int(c.offsets[0])-lastChange)
		out = slices.Grow(out, len(chunk)+2*digitsAtOnce)
		written := kernel.writeSymbols(out[len(out):cap(out)], &c)
		out = out[:len(out)+written]
		lastChange = start + int(c.offsets[c.count-1])
	}
	return appendDigits(out, len(src)-lastChange), nil
}

// appendDigits appends the run of repeats between two changes that are distance
// apart. Its digits are the bits of that distance, the top one aside.
func appendDigits(dst []uint16, distance int) []uint16 {
	for ; distance > 1; distance >>= 1 {
		dst = append(dst, uint16(distance&1))
	}
	return dst
}

const (
	chunkSize   = 2048
	changeSlack = 16 // for the vectors of the kernels
)

// changes are the bytes of a chunk that differ from the one before.
type changes struct {
	count   int
	values  [chunkSize + changeSlack]byte
	offsets [chunkSize + changeSlack]uint16 // in the chunk
	symbols [chunkSize + changeSlack]uint16 // each rank, plus one
}

// findChanges lists the changes of chunk, given the byte before it. It first makes a
// mask of them, for 64 bytes at a time.
func (goKernels) findChanges(c *changes, chunk []byte, previous byte) {
	const (
		low7    = 0x7f7f7f7f7f7f7f7f
		topByte = 0xff << 56
		gather  = 0x0002040810204081 // as a factor, brings the sign bit of each byte to the top byte
	)
	count, start, last := uint(0), 0, uint64(previous)
	for ; start+64 <= len(chunk); start += 64 {
		part, mask := (*[64]byte)(chunk[start:]), uint64(0)
		for i := 0; i <= 56; i += 8 {
			word := binary.LittleEndian.Uint64(part[i : i+8])
			differs := word ^ (word<<8 | last)
			// Adding carries into the sign bit of each byte that has another bit set.
			carries := (differs & low7) + low7
			signs := (carries | differs) &^ low7
			mask = (mask >> 8) | ((signs * gather) & topByte)
			last = word >> 56
		}
		for ; mask != 0; mask &= mask - 1 {
			i := bits.TrailingZeros64(mask) % 64
			c.values[count%chunkSize], c.offsets[count%chunkSize] = part[i], uint16(start+i)
			count++
		}
	}
	c.count = int(count)
	c.findFrom(start, chunk, byte(last))
}

// findFrom adds the changes from offset on. Every byte is stored, but the count moves
// on only for a change.
func (c *changes) findFrom(offset int, chunk []byte, previous byte) {
	count := uint(c.count)
	for ; uint(offset) < uint(len(chunk)); offset++ {
		b := chunk[offset]
		c.values[count%chunkSize], c.offsets[count%chunkSize] = b, uint16(offset)
		count += (uint(b^previous) + 255) >> 8 // one if they differ
		previous = b
	}
	c.count = int(count)
}

// writeSymbols writes the symbol of each change, of which there is at least one, and
// the digits of the runs between them. It returns their number, and may overwrite
// 2*digitsAtOnce more.
func (goKernels) writeSymbols(dst []uint16, c *changes) (n int) {
	last := min(uint(c.count-1), chunkSize)
	for i := range last {
		out := (*[1 + 2*digitsAtOnce]uint16)(dst[n : n+1+2*digitsAtOnce : n+1+2*digitsAtOnce])
		distance := c.offsets[i+1] - c.offsets[i]
		out[0] = c.symbols[i]
		*(*[digitsAtOnce]uint16)(out[1:]) = digitTable.digits[byte(distance)]
		if distance > 255 {
			*(*[digitsAtOnce]uint16)(out[1+digitsAtOnce:]) = digitTable.digits[distance>>8]
			n += digitsAtOnce
			distance >>= 8
		}
		n += int(digitTable.bitLen[byte(distance)])
	}
	dst[n] = c.symbols[last]
	return n + 1
}

const digitsAtOnce = 8

// A byteDigits table has the bits of each byte, the lowest first, and their number.
type byteDigits struct {
	digits [256][digitsAtOnce]uint16
	bitLen [256]uint8
}

var digitTable = func() (t byteDigits) {
	for b := range t.digits {
		for i := range digitsAtOnce {
			t.digits[b][i] = uint16(b >> i & 1)
		}
		t.bitLen[b] = uint8(bits.Len(uint(b)))
	}
	return t
}()
