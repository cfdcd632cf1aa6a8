package block

import (
	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/internal/codec/tables"
)

// A table is stored as a start length and, for each symbol, the steps from the
// last length to its own, then a zero.
const (
	stepUp   = 0b10
	stepDown = 0b11

	// Steps may go back and forth for ever. This many fill 16 MiB.
	maxSteps = (16 << 20) * 8 / 2
)

func (h *Header) readLengths(in *Input, symbols int) error {
	s, steps := &in.bits, 0
	for table := range h.Count {
		length, err := in.ReadBits(tables.StartLengthBits)
		if err != nil {
			return err
		}
		for symbol := 0; symbol < symbols; {
			if length < 1 || length > maxCodeLength {
				return errCodeLength
			}
			if taken, last := takeLengths(s, h.Lengths[table][symbol:symbols], uint8(length)); taken > 0 {
				symbol += taken
				length = uint64(last)
				continue
			}
			next := s.Window() >> 62
			width := 1 + int(next>>1) // of a zero, or of a step
			if s.Len() < int64(width) {
				if err := in.more(width); err != nil {
					return err
				}
				continue
			}
			s.Skip(width)
			if next < stepUp {
				h.Lengths[table][symbol] = uint8(length)
				symbol++
				continue
			}
			length += 1 - 2*(next-stepUp) // +1 or -1
			steps++
			if steps > maxSteps {
				return errTablesTooLong
			}
		}
	}
	return nil
}

// takeLengths reads lengths from the next window, for as long as each takes few steps
// and is valid. It returns their number and the last.
func takeLengths(s *bitio.Reader, lengths []uint8, length uint8) (taken int, last uint8) {
	window, held := s.Window(), min(s.Len(), windowBits)
	left := held
	for ; taken < len(lengths); taken++ {
		move := fewSteps[window>>(64-fewStepsBits)]
		next := length + uint8(move.change)
		if left < int64(move.bits) || next-1 >= maxCodeLength {
			break
		}
		length = next
		lengths[taken] = length
		window <<= move.bits & 63
		left -= int64(move.bits)
	}
	s.Skip(int(held - left))
	return taken, length
}

const fewStepsBits = 9

// fewSteps has the meaning of the next bits, if they are steps in one direction and a
// zero. Otherwise it asks for more bits than a window has.
var fewSteps = func() (table [1 << fewStepsBits]struct {
	bits   uint8
	change int8
}) {
	for index := range table {
		table[index].bits = 64
	}
	for change := -fewStepsBits / 2; change <= fewStepsBits/2; change++ {
		step, steps := stepUp, change
		if change < 0 {
			step, steps = stepDown, -change
		}
		code, rest := 0, fewStepsBits-2*steps-1
		for range steps {
			code = code<<2 | step
		}
		code <<= 1 // the zero that ends the steps
		for index := code << rest; index < (code+1)<<rest; index++ {
			table[index].bits, table[index].change = uint8(2*steps+1), int8(change)
		}
	}
	return table
}()

// writeLengths starts the first table detour steps away from its first length.
func (h *Header) writeLengths(w *bitio.Writer, symbols, detour int) {
	var batch bitBatch
	for table := range h.Count {
		lengths := h.Lengths[table][:symbols]
		current := lengths[0] + uint8(detour)
		if current > maxCodeLength {
			current = lengths[0] - uint8(detour)
		}
		detour = 0
		batch.add(w, uint64(current), tables.StartLengthBits)
		for _, length := range lengths {
			for ; current < length; current++ {
				batch.add(w, stepUp, 2)
			}
			for ; current > length; current-- {
				batch.add(w, stepDown, 2)
			}
			batch.add(w, 0, 1)
		}
	}
	w.WriteBits(batch.bits, batch.count)
}
