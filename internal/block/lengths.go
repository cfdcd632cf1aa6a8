package block

import (
	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/internal/tables"
)

// A table is stored as a start length and, for each symbol, the steps from the
// last length to its own, then a zero.
const (
	stepUp   = 0b10
	stepDown = 0b11

	// Steps may go back and forth for ever. This many fill 16 MiB.
	maxSteps = 16 << 20 * 8 / 2
)

func (h *Header) readLengths(in *Input, symbols int) error {
	s, steps := in.state(), 0
	for table := range h.Count {
		length, err := in.ReadBits(tables.StartLengthBits)
		if err != nil {
			return err
		}
		for symbol := 0; symbol < symbols; {
			if length < 1 || length > maxCodeLength {
				return errCodeLength
			}
			next := s.Window() >> 62
			width := 1 + int(next>>1)
			if s.Len() < int64(width) {
				if err := in.more(width); err != nil {
					return err
				}
				continue
			}
			s.Skip(int64(width))
			if next < stepUp {
				h.Lengths[table][symbol] = uint8(length)
				symbol++
				continue
			}
			length += 1 - 2*(next-stepUp)
			if steps++; steps > maxSteps {
				return errTablesTooLong
			}
		}
	}
	return nil
}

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
