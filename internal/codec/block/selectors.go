package block

import (
	"math/bits"

	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/internal/base/pool"
	"github.com/bzip2/bzip2/internal/codec/tables"
)

func (h *Header) readSelectors(in *Input) error {
	tableCount, err := in.ReadBits(tables.TableCountBits)
	if err != nil {
		return err
	}
	if tableCount < tables.MinTables || tableCount > tables.MaxTables {
		return errTableCount
	}
	h.Count = int(tableCount)
	count, err := in.ReadBits(tables.SelectorCountBits)
	if err != nil {
		return err
	}
	if count == 0 {
		return errNoSelectors
	}

	h.Selectors = pool.Grow(h.Selectors, int(count), 1<<tables.SelectorCountBits)
	order, s := tables.FirstOrder, &in.bits
	for len(h.Selectors) < int(count) {
		rank := bits.LeadingZeros64(^s.Window())
		switch {
		case rank >= h.Count:
			return errSelector
		case int64(rank) >= s.Len():
			if err := in.more(rank + 1); err != nil {
				return err
			}
		default:
			order = h.takeSelectors(s, order, int(count))
		}
	}
	return nil
}

// takeSelectors reads the valid selectors that lie wholly in the next window, until
// there are count. It returns the order after them.
func (h *Header) takeSelectors(s *bitio.Reader, order tables.Order, count int) tables.Order {
	// Each zero ends a selector. As the set bits of a word, lowest first, they are
	// found without waiting for each other.
	ends := bits.Reverse64(^s.Window()) & (1<<min(s.Len(), windowBits) - 1)
	selectors, used := h.Selectors, 0
	for ; ends != 0 && len(selectors) < count; ends &= ends - 1 {
		rank := bits.TrailingZeros64(ends) - used
		if rank >= h.Count {
			break
		}
		used += rank + 1
		order = order.ToFront(rank)
		selectors = append(selectors, order.At(0))
	}
	h.Selectors = selectors
	s.Skip(used)
	return order
}

func (h *Header) writeSelectors(w *bitio.Writer, surplus int) {
	w.WriteBits(uint64(h.Count), tables.TableCountBits)
	w.WriteBits(uint64(len(h.Selectors)+surplus), tables.SelectorCountBits)
	order := tables.FirstOrder
	var batch bitBatch
	for _, table := range h.Selectors {
		rank := order.RankOf(table)
		order = order.ToFront(rank)
		batch.add(w, (2<<rank)-2, uint8(rank)+1) // rank ones, then a zero
	}
	w.WriteBits(batch.bits<<surplus, batch.count+uint8(surplus))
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
