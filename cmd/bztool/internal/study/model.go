package study

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/bzip2/bzip2/internal/codec/tables"
)

// The model is a block's Huffman stage with the format's constants as parameters: any
// group size up to maxGroupSize, and up to maxTables tables.
const (
	maxTables    = 16
	maxGroupSize = 2000

	referencePasses = 4 // as in bzip2
)

// A message is the symbols of a block, the last of which ends it.
type message struct {
	symbols      []uint16
	alphabetSize int
}

// A coding gives each group of a message a table, and each table its lengths.
type coding struct {
	message
	groupSize int
	selectors []uint8
	lengths   [][]uint8
	counts    [][]uint32 // of the symbols in each table's groups
}

func newCoding(m message, tables, groupSize int) *coding {
	c := &coding{message: m, groupSize: groupSize}
	for range tables {
		c.lengths = append(c.lengths, make([]uint8, m.alphabetSize))
		c.counts = append(c.counts, make([]uint32, m.alphabetSize))
	}
	return c
}

func (c *coding) groups() int { return (len(c.symbols) + c.groupSize - 1) / c.groupSize }

func (c *coding) group(g int) []uint16 {
	return c.symbols[g*c.groupSize : min((g+1)*c.groupSize, len(c.symbols))]
}

// assign gives the groups to tables, and counts the symbols of each.
func (c *coding) assign(selectors []uint8) {
	fresh := len(selectors) != len(c.selectors)
	if fresh {
		for _, counts := range c.counts {
			clear(counts)
		}
	}
	for g, table := range selectors {
		if !fresh && table == c.selectors[g] {
			continue // as most do, after the first passes
		}
		counts := c.counts[table]
		for _, symbol := range c.group(g) {
			counts[symbol]++
		}
		if !fresh {
			counts = c.counts[c.selectors[g]]
			for _, symbol := range c.group(g) {
				counts[symbol]--
			}
		}
	}
	c.selectors = selectors
}

// regroup changes the group size for the next pass.
func (c *coding) regroup(size int) { c.groupSize, c.selectors = size, nil }

// cheapest returns, for each group, the first table that codes it shortest.
func (c *coding) cheapest() []uint8 {
	// One addition sums the costs of four tables, each in a 16-bit lane of a word. No
	// lane overflows, since maxGroupSize*longestCode < 1<<16. Padding the rows to a
	// power of two removes the bounds checks.
	const lane, perWord, padded = 16, 4, 512
	var costs [maxTables / perWord][padded]uint64
	for table, lengths := range c.lengths {
		for symbol, length := range lengths {
			costs[table/perWord][symbol] |= uint64(length) << ((table % perWord) * lane)
		}
	}
	selectors := make([]uint8, c.groups())
	for g := range selectors {
		var sums [len(costs)]uint64
		for word := 0; word*perWord < len(c.lengths); word += 2 {
			var low, high uint64
			lows, highs := &costs[word], &costs[word+1]
			for _, symbol := range c.group(g) {
				low, high = low+lows[symbol%padded], high+highs[symbol%padded]
			}
			sums[word], sums[word+1] = low, high
		}
		best := ^uint(0)
		for table := range uint(len(c.lengths)) {
			cost := uint16(sums[table/perWord] >> ((table % perWord) * lane))
			best = min(best, uint(cost)*maxTables+table) // by cost, then by table
		}
		selectors[g] = uint8(best % maxTables)
	}
	return selectors
}

func (c *coding) fit() {
	for table := range c.lengths {
		referenceLengths(c.lengths[table], c.counts[table])
	}
}

// refine runs passes. Each gives every group to its cheapest table, and then
// builds every table from its groups.
func (c *coding) refine(passes int) *coding {
	for range passes {
		c.assign(c.cheapest())
		c.fit()
	}
	return c
}

// referenceTables is the number of tables that bzip2 uses.
func referenceTables(m message) int {
	thresholds := []int{200, 600, 1200, 2400} // in symbols: at each, bzip2 1.0.8 adds a table
	reached, _ := slices.BinarySearch(thresholds, len(m.symbols)+1)
	return tables.MinTables + reached
}

// fromBands makes bzip2's initial tables. It cuts the alphabet into bands of about equal
// frequency, the lowest for the last table. A symbol costs 0 in its band's table and
// 1 in the others, so a group selects the band that holds most of its symbols.
func fromBands(m message, tables, groupSize int) *coding {
	frequencies := make([]int, m.alphabetSize)
	for _, symbol := range m.symbols {
		frequencies[symbol]++
	}
	c, start, left := newCoding(m, tables, groupSize), 0, len(m.symbols)
	for band := range tables {
		end, held := start, 0
		for ; held < left/(tables-band) && end < m.alphabetSize; end++ {
			held += frequencies[end]
		}
		// A band ends past its share of the symbols. To even that out, bzip2 moves the
		// last symbol of every second band, but not of the last, to the next band.
		if band%2 == 1 && band < tables-1 && end-start > 1 {
			end--
			held -= frequencies[end]
		}
		lengths := c.lengths[tables-1-band]
		for symbol := range lengths {
			if symbol < start || symbol >= end {
				lengths[symbol] = 1
			}
		}
		start, left = end, left-held
	}
	return c
}

// referenceSearch is bzip2's search.
func referenceSearch(m message, tables, groupSize int) *coding {
	return fromBands(m, tables, groupSize).refine(referencePasses)
}

// fromRanks makes other initial tables, at the cost of one pass. It sorts the groups
// by the summed bit lengths of their ranks, and gives each table an equal share.
func fromRanks(m message, count int) *coding {
	c := newCoding(m, count, tables.GroupSize)
	scores, order := make([]int, c.groups()), make([]int, c.groups())
	for g := range scores {
		for _, symbol := range c.group(g) {
			scores[g] += bits.Len16(max(symbol, 1) - 1) // 0 for RUNA and RUNB
		}
		order[g] = g
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(scores[a]-scores[b], a-b) })
	selectors := make([]uint8, len(order))
	for place, g := range order {
		selectors[g] = uint8(place * count / len(order))
	}
	c.assign(selectors)
	c.fit()
	return c
}

// ownSearch is this library's search.
func ownSearch(m message, search *tables.Search, strategy tables.Strategy) *coding {
	var t tables.Set
	search.Run(&t, m.symbols, m.alphabetSize, strategy, false)
	c := newCoding(m, t.Count, tables.GroupSize)
	for table, lengths := range c.lengths {
		copy(lengths, t.Lengths[table][:])
	}
	c.assign(t.Selectors)
	return c
}
