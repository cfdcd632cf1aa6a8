package mtf

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"
)

// Encode appends the symbols for src to dst, with the list starting in the
// order of alphabet. They are at most as many as the bytes, and Encode may
// overwrite dst's spare capacity. It fails if src is longer than 8 MiB or has a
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
	var e encoder
	e.reset(alphabet)

	// Only the bytes that differ from the one before change the list. Each
	// step below is a loop over a chunk of those, free of hard branches.
	var (
		changes [chunkSize + changeSlack]uint32
		ranks   [chunkSize]byte
	)
	out := dst
	previous, runStart := alphabet[0], uint32(0)
	for start := 0; start < len(src); start += chunkSize {
		chunk := src[start:min(start+chunkSize, len(src))]
		count := findChanges(&changes, chunk, previous, uint32(start))
		previous = chunk[len(chunk)-1]
		if count == 0 {
			continue
		}
		if highest := rankChanges(&e, &ranks, changes[:count]); highest >= len(alphabet) {
			return dst, errByte
		}
		out = slices.Grow(out, len(chunk)+maxDigits+digitSlack)
		out = appendSymbols(out, changes[:count], &ranks, runStart)
		runStart = changes[count-1]>>8 + 1
	}
	for code := uint32(len(src)) - runStart + 1; code > 1; code >>= 1 {
		out = append(out, uint16(code&1))
	}
	return out, nil
}

const (
	chunkSize   = 2048
	changeSlack = 8 // findChanges may write this many entries too many
	maxDigits   = 24
	digitSlack  = 4 // and appendSymbols this many
)

// An encoder is the list. The Go kernel keeps it as it is, and the assembly
// kernel as the rank of each byte, so one encoder serves only one of them.
type encoder struct {
	list  [256]byte // bytes outside the alphabet come last
	ranks [256]byte
}

func (e *encoder) reset(alphabet []byte) {
	var listed [256]bool
	for _, b := range alphabet {
		listed[b] = true
	}
	list := append(e.list[:0], alphabet...)
	for b := range listed {
		if !listed[b] {
			list = append(list, byte(b))
		}
	}
	for rank, b := range list {
		e.ranks[b] = byte(rank)
	}
}

// findChangesGo lists each byte of chunk that differs from the one before, as
// position<<8 | byte, counting positions from start. It returns their number.
func findChangesGo(changes *[chunkSize + changeSlack]uint32, chunk []byte, previous byte, start uint32) int {
	count := uint(0)
	position := start << 8
	for _, b := range chunk {
		changes[count%chunkSize] = position | uint32(b)
		count += (uint(b^previous) + 255) >> 8
		previous = b
		position += 1 << 8
	}
	return int(count)
}

// rankChangesGo moves each byte to the front and notes the rank that it had.
// It returns the highest. The head of the list lives in two words, each
// searched at once.
func rankChangesGo(e *encoder, ranks *[chunkSize]byte, changes []uint32) int {
	const ones, signs = 0x0101010101010101, 0x8080808080808080
	low := binary.LittleEndian.Uint64(e.list[:])
	high := binary.LittleEndian.Uint64(e.list[8:])
	highest := 0
	for i, change := range changes {
		b := uint64(byte(change))
		// The lowest bit set in each marks a byte equal to b.
		inLow, inHigh := low^b*ones, high^b*ones
		inLow, inHigh = (inLow-ones)&^inLow&signs, (inHigh-ones)&^inHigh&signs
		// The masks cover the bytes up to that one, across both words.
		belowLow, borrow := bits.Sub64(inLow, 1, 0)
		lowMask, highMask := inLow^belowLow, (inHigh^(inHigh-1))&-borrow
		rank := int((lowMask&ones+highMask&ones)*ones>>56) - 1
		if inLow|inHigh == 0 {
			rank = 16 + bytes.IndexByte(e.list[16:], byte(b))
			copy(e.list[17:rank+1], e.list[16:])
			e.list[16] = byte(high >> 56)
		}
		high ^= (high ^ (high<<8 | low>>56)) & highMask
		low ^= (low ^ (low<<8 | b)) & lowMask
		ranks[uint(i)%chunkSize] = byte(rank)
		highest = max(highest, rank)
	}
	binary.LittleEndian.PutUint64(e.list[:], low)
	binary.LittleEndian.PutUint64(e.list[8:], high)
	return highest
}

// appendSymbols writes, for each change, the run of repeats before it and then
// its rank. The first of those runs began at runStart. dst has room.
func appendSymbols(dst []uint16, changes []uint32, ranks *[chunkSize]byte, runStart uint32) []uint16 {
	n := len(dst)
	dst = dst[:cap(dst)]
	for i, change := range changes {
		// The digits of a run are the bits of its length plus one, less the top bit.
		code := change>>8 - runStart + 1
		runStart = change>>8 + 1
		for ; code >= 32; code >>= 4 {
			*(*[4]uint16)(dst[n : n+4]) = fourDigits[code%16]
			n += 4
		}
		*(*[4]uint16)(dst[n : n+4]) = fourDigits[code%16]
		n += int(digitCount[code%32])
		dst[n] = uint16(ranks[uint(i)%chunkSize]) + 1
		n++
	}
	return dst[:n]
}

var fourDigits, digitCount = func() (digits [16][4]uint16, count [32]uint8) {
	for code := 1; code < len(count); code++ {
		for i := range 4 {
			digits[code%16][i] = uint16(code >> i & 1)
		}
		count[code] = uint8(bits.Len(uint(code)) - 1)
	}
	return digits, count
}()
