// Package crc computes the 32-bit checksum of bzip2, known as CRC-32/BZIP2.
//
// Read the message as one long polynomial whose coefficients are its bits, with
// XOR for addition. The checksum is the remainder after dividing it by a fixed
// polynomial of degree 32, so any damage that is not a multiple of that
// polynomial shows. The polynomial is the one of gzip and [hash/crc32], but
// bzip2 takes the bits of each byte from the other end, and so gets other sums.
//
// Dividing byte by byte is slow, since each step waits for the last. But only
// the remainder matters, so 16 early bytes can be multiplied by a constant and
// XORed into later ones without changing it. That is called folding, and a
// processor with carry-less multiplication does many folds at once.
package crc

import (
	"encoding/binary"
	"hash/crc32"
	"math/bits"
	"sync"
)

const polynomial = 0x04C11DB7

// Checksum returns the checksum of p.
func Checksum(p []byte) uint32 { return Update(0, p) }

// Update returns the checksum of a message that goes on with p, given the
// checksum of what came before. That of the empty message is 0.
func Update(crc uint32, p []byte) uint32 {
	const maxCall = 1 << 20 // assembly cannot be preempted
	rem := ^crc
	for ; len(p) > maxCall; p = p[maxCall:] {
		rem = kernel.divide(rem, p[:maxCall])
	}
	return ^kernel.divide(rem, p)
}

// goKernels has the inner loop in plain Go. Each architecture's cpuKernels embeds it,
// and overrides it if it has assembly.
type goKernels struct{}

var kernel cpuKernels

// byteRemainders[b] is the remainder of b followed by 32 zero bits.
var byteRemainders = func() (table [256]uint32) {
	for b := range table {
		rem := uint32(b) << 24
		for range 8 {
			rem = timesX(rem)
		}
		table[b] = rem
	}
	return table
}()

// divideBytes is long division, a byte at a time.
func divideBytes(rem uint32, p []byte) uint32 {
	for _, b := range p {
		rem = rem<<8 ^ byteRemainders[byte(rem>>24)^b]
	}
	return rem
}

const mirrorSize = 4096

// mirrors holds buffers that hash/crc32 would otherwise force onto the heap.
var mirrors = sync.Pool{New: func() any { return new([mirrorSize]byte) }}

// divide mirrors each byte and lets hash/crc32, which most processors have
// instructions for, do the dividing.
func (goKernels) divide(rem uint32, p []byte) uint32 {
	if len(p) < 256 {
		return divideBytes(rem, p)
	}
	mirror := mirrors.Get().(*[mirrorSize]byte)
	sum := ^bits.Reverse32(rem)
	for len(p) >= 8 {
		n := min(len(p)&^7, mirrorSize)
		for i := 0; i < n; i += 8 {
			word := binary.BigEndian.Uint64(p[i : i+8])
			binary.LittleEndian.PutUint64(mirror[i:i+8], bits.Reverse64(word))
		}
		sum = crc32.Update(sum, crc32.IEEETable, mirror[:n])
		p = p[n:]
	}
	mirrors.Put(mirror)
	return divideBytes(bits.Reverse32(^sum), p)
}
