package canonical

import (
	"math/bits"
	"slices"
)

// A Table decodes one code. In the zero value no bits match a code.
//
// The next few bits of input are an index into two lists. One has the symbols whose
// codes lie wholly within those bits, and the other the step past them. Only the
// step delays the next lookup, and a list of steps alone fits the first-level cache.
type Table struct {
	steps   []step
	symbols []uint32 // a byte each, the first lowest; then one entry to spare
	shift   uint     // 64 less the width of an index
	flat    bool     // symbols is as flat.go describes

	// Other codes are found by comparing numbers. Among windows of MaxLength
	// bits, those below limit[n] start with a code of at most n bits, and code c of
	// n bits stands for sorted[c+offset[n]].
	limit, offset     ByLength
	sorted            [MaxSymbols]uint16
	shortest, longest uint
	width             uint // windows from limit[width] on start with a longer code
	stop              int

	lengths [256]uint8 // of the symbols that a lookup can yield
}

// A step is (count-1)<<countShift | length, for count symbols of length bits in all.
// It is 0 if the first code is too long for the index, or stands for a symbol above
// 255 or for the stop symbol.
type step uint8

const (
	countShift   = 6
	entrySymbols = 4
	maxWidth     = 11
)

func (s step) length() uint { return uint(s % (1 << countShift)) }
func (s step) count() int   { return int(s>>countShift) + 1 }

// Reset selects the code in which symbol s is lengths[s] bits long. Decoding will
// end after the symbol stop. The table's size suits the expected number of symbols.
//
// The code need not be complete. If there are more short codes than can exist,
// the symbols that come too late in canonical order have none.
func (t *Table) Reset(lengths []uint8, stop, expected int) error {
	t.steps, t.width, t.shortest, t.longest, t.stop, t.flat = t.steps[:0], 0, 0, 0, stop, false
	var c Numbering
	if err := c.Reset(lengths); err != nil {
		return err
	}
	var next ByLength
	total := uint32(0)
	for n := uint(1); n <= MaxLength; n++ {
		t.limit[n] = min(c.First[n]+c.Count[n], 1<<n) << (MaxLength - n)
		t.offset[n], next[n] = total-c.First[n], total
		total += c.Count[n]
		if t.limit[n] == 0 {
			t.shortest = n
		}
		if t.limit[n] > t.limit[n-1] {
			t.longest = n
		}
	}
	t.shortest++
	t.limit[MaxLength+1] = 1 << MaxLength // ends every search
	next[0] = total
	for symbol, n := range lengths {
		t.sorted[next[n%32]%MaxSymbols] = uint16(symbol)
		next[n%32]++
	}
	copy(t.lengths[:], lengths)

	if t.isFlat() {
		t.fillFlat()
		return nil
	}
	// An entry takes about as long to fill as a symbol to decode.
	const minWidth, symbolsPerEntry = 6, 8
	t.width = min(max(uint(bits.Len(uint(expected/symbolsPerEntry))), minWidth), t.longest+1, maxWidth)
	t.resize(t.width, 1<<t.width)
	t.fill(0, t.width, 0, 0, 0)
	return nil
}

func (t *Table) resize(width uint, symbols int) {
	t.shift = 64 - width
	t.steps = slices.Grow(t.steps, 1<<width)[:1<<width]
	t.symbols = slices.Grow(t.symbols[:0], symbols+1)[:symbols+1]
}

// fill sets the 1<<free entries from index at on. Their indexes start with the same
// count codes, whose symbols are prefix and whose step is before. It adds the codes that
// fit the remaining free bits.
func (t *Table) fill(at, free, count uint, prefix uint32, before step) {
	steps, symbols := t.steps[at:][:1<<free], t.symbols[at:][:1<<free]
	filled := uint(0)
	for n := t.shortest; n <= free && count < entrySymbols; n++ {
		end := uint(t.limit[n%32] >> ((MaxLength - free) % 32))
		if filled == end {
			continue
		}
		rest := (free - n) % 32
		span, place := uint(1)<<rest, (8*count)%32
		after := before + step(n) + (step(min(count, 1)) << countShift)
		// Codes of one length are followed by the same codes. So the entries
		// are worked out for one of them, the model, and copied for the others.
		model := end
		for code := uint32(filled>>rest) + t.offset[n%32]; filled < end; code, filled = code+1, filled+span {
			symbol := t.sorted[code%MaxSymbols]
			shifted := uint32(symbol) << place
			switch {
			case symbol > 255 || int(symbol) == t.stop:
				for i := filled; i < filled+span; i++ {
					steps[i], symbols[i] = before, prefix
				}
			case span == 1:
				steps[filled], symbols[filled] = after, prefix|shifted
			case model == end:
				model = filled
				t.fill(at+filled, rest, count+1, prefix|shifted, after)
			default:
				from, to := symbols[model:][:span], symbols[filled:][:span]
				fromSteps, toSteps := steps[model:][:span], steps[filled:][:span]
				change := from[0] ^ (from[0]&^(0xff<<place) | shifted) // XOR swaps in this symbol
				for i, entry := range from {
					to[i], toSteps[i] = entry^change, fromSteps[i]
				}
			}
		}
	}
	for i := filled; i < uint(len(steps)); i++ {
		steps[i], symbols[i] = before, prefix
	}
}
