package mtf

import "math/bits"

// The encoder neither searches its list nor moves the entries. It numbers a row of
// slots from the back of the list to the front, and notes the slot of each byte. To
// move a byte to the front is to vacate its slot and take the next unused one. Its
// rank was the number of slots in between, less the vacated ones among them.
//
//	slots  c . a . b n     a has rank 2, and moves on:
//	       c . . . b n a
//
// After a batch of moves the bytes are renumbered, to close the gaps. Bentley,
// Sleator, Tarjan and Wei outline this in "A Locally Adaptive Data Compression
// Scheme"; every rank then costs the same, however high it is.

const (
	maxSlots = 512

	// Bytes outside the alphabet share an index beyond those that the kernels
	// renumber, and a slot that no batch reaches.
	unlistedIndex = 256 + 8
	unlistedSlot  = maxSlots - 1
)

// A recencyList is the encoder's list.
type recencyList struct {
	size  int
	index [256]uint16      // of each byte in the alphabet
	slots [maxSlots]uint16 // by index; between batches, 0 to size-1
}

func (l *recencyList) reset(alphabet []byte) {
	l.size, l.slots[unlistedIndex] = len(alphabet), unlistedSlot
	for b := range l.index {
		l.index[b] = unlistedIndex
	}
	for i, b := range alphabet {
		l.index[b], l.slots[i] = uint16(i), uint16(len(alphabet)-1-i)
	}
}

// metUnlisted reports whether a byte outside the alphabet has been moved.
func (l *recencyList) metUnlisted() bool { return l.slots[unlistedIndex] != unlistedSlot }

// rankChanges moves each value to the front, and sets its symbol. There is at least
// one. If one is unlisted, nothing but metUnlisted is valid afterwards.
func (goKernels) rankChanges(l *recencyList, c *changes) {
	// vacated has a bit for each slot. Byte w of later counts the bits in the words
	// after word w. That count must fit its byte, which limits a batch.
	const batch = 255
	for start := 0; start < c.count; start += batch {
		var (
			vacated [maxSlots / 64]uint64
			later   uint64
		)
		values := c.values[start:min(start+batch, c.count)]
		symbols, front := c.symbols[start:][:len(values)], uint(l.size)
		for i, b := range values {
			place := &l.slots[l.index[b]%maxSlots]
			slot := uint(*place)
			*place = uint16(front)
			w := slot / 64 % 8
			word := vacated[w]
			symbols[i] = uint16(front - slot - vacatedAbove(slot, word, later))
			vacated[w] = word | (1 << (slot % 64))
			later += onesBelow[w]
			front++
		}
		// Close the gaps: a slot moves down by the number that were vacated below it.
		slots := l.slots[:l.size]
		for i, slot := range slots {
			slots[i] = slot - uint16(len(values)) + uint16(vacatedAbove(uint(slot), vacated[slot/64%8], later))
		}
	}
}

// vacatedAbove counts the vacated slots from slot on: those in its own word of the
// bitmap, and from later those in the words after it.
func vacatedAbove(slot uint, word, later uint64) uint {
	inWord := bits.OnesCount64(word >> (slot % 64))
	shift := (slot / 8) & 0b111000 // 8 times the number of its word
	return uint(inWord) + uint(byte(later>>shift))
}

// onesBelow[w] has a one in each of its w lowest bytes.
var onesBelow = [8]uint64{0, 0x01, 0x0101, 0x010101, 0x01010101, 0x0101010101, 0x010101010101, 0x01010101010101}
