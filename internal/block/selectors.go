package block

import (
	"math/bits"

	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/internal/bitstate"
	"github.com/bzip2/bzip2/internal/pool"
)

// Tables are a block's Huffman codes, and the choice among them for each group.
type Tables struct {
	Count     int
	Lengths   [MaxTables][MaxSymbols]uint8
	Selectors []uint8
}

// A selector is stored as its table's rank in a move-to-front list, in unary:
// that many ones, then a zero.

// A tableOrder is that list, a table in every four bits, the front lowest.
type tableOrder uint32

const firstOrder tableOrder = 0x543210

func (o tableOrder) at(rank int) uint8 { return uint8(o >> (4 * rank & 31) & 15) }

func (o tableOrder) rankOf(table uint8) int {
	differs := uint32(o) ^ uint32(table)*0x111111
	return bits.TrailingZeros32((differs-0x111111)&^differs&0x888888) / 4
}

func (o tableOrder) toFront(rank int) tableOrder {
	moved := tableOrder(16)<<(4*rank&31) - 1
	return o&^moved | o<<4&moved | tableOrder(o.at(rank))
}

func (t *Tables) readSelectors(in *Input) error {
	tables, err := in.ReadBits(tableCountBits)
	if err != nil {
		return err
	}
	if tables < MinTables || tables > MaxTables {
		return errTableCount
	}
	t.Count = int(tables)
	count, err := in.ReadBits(selectorCountBits)
	if err != nil {
		return err
	}
	if count == 0 {
		return errNoSelectors
	}

	t.Selectors = pool.Grow(t.Selectors, int(count), 1<<selectorCountBits)
	order, s := firstOrder, in.state()
	for len(t.Selectors) < int(count) {
		rank := bits.LeadingZeros64(^s.Window())
		switch {
		case rank >= t.Count:
			return errSelector
		case int64(rank) >= s.Len():
			if err := in.more(rank + 1); err != nil {
				return err
			}
		default:
			order = t.takeSelectors(s, order, int(count))
		}
	}
	return nil
}

// takeSelectors reads the valid selectors that lie wholly in the next window, until
// there are count. It returns the order after them.
func (t *Tables) takeSelectors(s *bitstate.Reader, order tableOrder, count int) tableOrder {
	// Each zero ends a selector. As the set bits of a word, lowest first, they are
	// found without waiting for each other.
	ends := bits.Reverse64(^s.Window()) & (1<<min(s.Len(), bitstate.WindowBits) - 1)
	selectors, used := t.Selectors, 0
	for ; ends != 0 && len(selectors) < count; ends &= ends - 1 {
		rank := bits.TrailingZeros64(ends) - used
		if rank >= t.Count {
			break
		}
		used += rank + 1
		order = order.toFront(rank)
		selectors = append(selectors, order.at(0))
	}
	t.Selectors = selectors
	s.Skip(int64(used))
	return order
}

func (t *Tables) writeSelectors(w *bitio.Writer, surplus int) {
	w.WriteBits(uint64(t.Count), tableCountBits)
	w.WriteBits(uint64(len(t.Selectors)+surplus), selectorCountBits)
	order := firstOrder
	var batch bitBatch
	for _, table := range t.Selectors {
		rank := order.rankOf(table)
		order = order.toFront(rank)
		batch.add(w, 2<<rank-2, uint8(rank)+1)
	}
	w.WriteBits(batch.bits<<surplus, batch.count+uint8(surplus))
}

// SelectorBits returns the size of the selectors and the two counts before them.
func (t *Tables) SelectorBits() int {
	size, order := tableCountBits+selectorCountBits, firstOrder
	for _, table := range t.Selectors {
		rank := order.rankOf(table)
		order = order.toFront(rank)
		size += rank + 1
	}
	return size
}

// A table is stored as a start length and, for each symbol, the steps from the
// last length to its own, then a zero.
const (
	stepUp   = 0b10
	stepDown = 0b11

	// Steps may go back and forth for ever. This many fill 16 MiB.
	maxSteps = 16 << 20 * 8 / 2
)

func (t *Tables) readLengths(in *Input, symbols int) error {
	s, steps := in.state(), 0
	for table := range t.Count {
		length, err := in.ReadBits(startLengthBits)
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
				t.Lengths[table][symbol] = uint8(length)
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
func (t *Tables) writeLengths(w *bitio.Writer, symbols, detour int) {
	var batch bitBatch
	for table := range t.Count {
		lengths := t.Lengths[table][:symbols]
		current := lengths[0] + uint8(detour)
		if current > maxCodeLength {
			current = lengths[0] - uint8(detour)
		}
		detour = 0
		batch.add(w, uint64(current), startLengthBits)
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

// LengthBits returns the size of one stored table.
func LengthBits(lengths []uint8) int {
	size, current := startLengthBits+len(lengths), lengths[0]
	for _, length := range lengths {
		size += 2 * int(max(length, current)-min(length, current))
		current = length
	}
	return size
}

// A bitBatch gathers fields of up to 8 bits, to write many with one call.
type bitBatch struct {
	bits  uint64
	count uint8
}

func (b *bitBatch) add(w *bitio.Writer, v uint64, n uint8) {
	b.bits, b.count = b.bits<<(n&63)|v, b.count+n
	if b.count > 48 {
		w.WriteBits(b.bits, b.count)
		b.count = 0
	}
}
