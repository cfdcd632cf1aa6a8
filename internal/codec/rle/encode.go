// Package rle is bzip2's first run-length stage: after four equal bytes comes a
// byte that counts further copies, and then matching starts afresh.
package rle

import (
	"encoding/binary"
	"math/bits"
)

const (
	minRun = 4   // the copies that come before a count
	maxRun = 255 // that we write, as bzip2 does; minRun+maxCount can be read

	maxCount = 255

	// Overshoot is how far past its limit an Encoder may fill a block.
	Overshoot = minRun + 1

	// The kernels stop this far from the end of a buffer, so that they can
	// handle any run, a vector at a time, with no bounds check.
	margin = step + minRun + maxCount + step
	step   = 32 // the most literals that they copy between checks
)

// An Encoder codes one block. The zero value is at the start of a block.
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
func (e *Encoder) Encode(block, src []byte, limit int) ([]byte, int) {
	for i := 0; i < len(src); i++ {
		if src[i] != e.last || e.run == 0 || e.run == maxRun {
			if len(block) >= limit {
				return block, i
			}
			// Take all that can be had in bulk, then go on byte by byte.
			var written, read int
			if room := block[len(block):min(limit, cap(block))]; len(room) > margin && len(src)-i > margin {
				written, read = kernel.encodeRuns(room, src[i:])
			} else if len(room) > 0 {
				// The byte after those that are copied must still start below the limit.
				written, _ = copyToRun(room[:len(room)-1], src[i:])
				read = written
			}
			block = block[:len(block)+written]
			i += read
			e.last, e.run = src[i], 0
		}
		e.run++
		switch {
		case e.run < minRun:
			block = append(block, e.last)
		case e.run == minRun:
			block = append(block, e.last, 0)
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
		most := wholeSteps(min(len(dst)-written, len(src)-read) - margin)
		literals, found := copyToRun(dst[written:][:most], src[read:][:most+minRun])
		written, read = written+literals, read+literals
		if !found {
			continue
		}
		copies := uint64(src[read]) * ones
		binary.LittleEndian.PutUint32(dst[written:], uint32(copies))
		length := minRun
		for length < maxRun {
			same := bits.TrailingZeros64(binary.LittleEndian.Uint64(src[read+length:])^copies) / 8
			length += same
			if same < 8 {
				break
			}
		}
		length = min(length, maxRun)
		dst[written+minRun] = byte(length - minRun)
		written, read = written+minRun+1, read+length
	}
	return written, read
}

// wholeSteps rounds n up to a multiple of step, so that the Go kernels stop where the
// assembly does.
func wholeSteps(n int) int { return (n + step - 1) / step * step }

// The lowest and the highest bit of each byte. Multiplying a byte by ones repeats it.
const ones, signs = 0x0101010101010101, 0x8080808080808080

// copyToRun copies literals, eight at a time, up to the first run of four or until dst
// or src is nearly used up. It returns their number, and whether a run comes next.
func copyToRun(dst, src []byte) (literals int, found bool) {
	for end := min(len(dst)-8, len(src)-(8+minRun)); literals <= end; literals += 8 {
		in := (*[8 + minRun]byte)(src[literals : literals+8+minRun : literals+8+minRun])
		word := binary.LittleEndian.Uint64(in[:])
		binary.LittleEndian.PutUint64(dst[literals:literals+8:literals+8], word)
		differs := (word ^ binary.LittleEndian.Uint64(in[1:])) |
			(word ^ binary.LittleEndian.Uint64(in[2:])) |
			(word ^ binary.LittleEndian.Uint64(in[3:]))
		// A zero byte in differs starts a run. When one is taken from each byte, the
		// lowest sign bit that goes from 0 to 1 is that of the first zero byte.
		if zeros := ((differs - ones) &^ differs) & signs; zeros != 0 {
			return literals + bits.TrailingZeros64(zeros)/8, true
		}
	}
	return literals, false
}
