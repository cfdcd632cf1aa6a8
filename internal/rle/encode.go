// Package rle is bzip2's first run-length stage: after four equal bytes comes a
// byte that counts further copies, and then matching starts afresh.
package rle

import (
	"encoding/binary"
	"math/bits"
)

const (
	minRun = 4   // the copies that come before a count
	maxRun = 255 // that we write, as bzip2 does; 259 can be read

	// Overshoot is how far past its limit a Encoder may fill a block.
	Overshoot = minRun + 1

	// The kernels stop this far from the end of a buffer, so that they can
	// handle any run, a vector at a time, without looking.
	margin = 32 + minRun + 255 + 32
)

// A Encoder codes one block. The zero value is at the start of a block.
type Encoder struct {
	last byte
	run  int // how many copies of last the block ends in
}

// Encode appends src to block, and returns the block and how much of src it took.
// It takes less than all only if the block is full: when that holds limit bytes
// or more and a new run would begin. Borders thus do not depend on how the
// input is cut, and are those of bzip2.
//
// block needs the capacity for all that is appended: see Growth and Overshoot.
func (p *Encoder) Encode(block, src []byte, limit int) ([]byte, int) {
	for i := 0; i < len(src); i++ {
		if src[i] != p.last || p.run == 0 || p.run == maxRun {
			if len(block) >= limit {
				return block, i
			}
			if room := block[len(block):min(limit, cap(block))]; len(room) > margin && len(src)-i > margin {
				written, read := kernel.encodeRuns(room, src[i:])
				block, i = block[:len(block)+written], i+read
			}
			p.last, p.run = src[i], 0
		}
		switch p.run++; {
		case p.run < minRun:
			block = append(block, p.last)
		case p.run == minRun:
			block = append(block, p.last, 0)
		default:
			block[len(block)-1]++
		}
	}
	return block, len(src)
}

// Growth returns the most that n bytes can add to a block.
func Growth(n int) int { return n + n/minRun + 1 }

// encodeRuns codes src into dst until either is within margin of its end. It
// stops after a whole run or inside one too short for a count.
func (goKernels) encodeRuns(dst, src []byte) (written, read int) {
	for written < len(dst)-margin && read < len(src)-margin {
		literals, found := copyToRun(dst[written:], src[read:])
		written, read = written+literals, read+literals
		if !found {
			continue
		}
		copies := uint64(src[read]) * ones
		binary.LittleEndian.PutUint32(dst[written:], uint32(copies))
		length := minRun
		for length < maxRun {
			same := bits.TrailingZeros64(binary.LittleEndian.Uint64(src[read+length:])^copies) / 8
			if length += same; same < 8 {
				break
			}
		}
		length = min(length, maxRun)
		dst[written+minRun] = byte(length - minRun)
		written, read = written+minRun+1, read+length
	}
	return written, read
}

const ones, signs = 0x0101010101010101, 0x8080808080808080

// copyToRun copies up to 32 bytes, and returns how many of them come before the
// first run of four, and whether there is one.
func copyToRun(dst, src []byte) (literals int, found bool) {
	in := (*[32 + minRun - 1]byte)(src)
	*(*[32]byte)(dst) = [32]byte(in[:32])
	for i := 0; i < 32; i += 8 {
		word := binary.LittleEndian.Uint64(in[i:])
		differs := (word ^ binary.LittleEndian.Uint64(in[i+1:])) |
			(word ^ binary.LittleEndian.Uint64(in[i+2:])) |
			(word ^ binary.LittleEndian.Uint64(in[i+3:]))
		if zeros := (differs - ones) &^ differs & signs; zeros != 0 {
			return i + bits.TrailingZeros64(zeros)/8, true
		}
	}
	return 32, false
}
