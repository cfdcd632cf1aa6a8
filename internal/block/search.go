package block

import (
	"math/bits"

	"github.com/bzip2/bzip2/internal/pool"
)

// Choosing tables is clustering. Give each group to the table that codes it
// best, rebuild each table from its groups, and repeat. bzip2 does that four
// times over the whole block. We start from a better guess, settle the tables
// on samples, and go over the whole block just once, in the pass that also
// counts what the selectors cost.

// A Search is the scratch memory for choosing tables. The zero value is ready.
type Search struct {
	symbols  []uint16
	alphabet int
	groups   int
	tables   *Tables

	counts [MaxTables][paddedSymbols]uint32 // of the symbols given to each table
	costs  [2][paddedSymbols]uint64         // of each symbol, under several tables
	paths  []uint64                         // see selectAll
}

// paddedSymbols lets a mask take the place of a bounds check.
const paddedSymbols = 512

const (
	roughPasses, roughStride = 6, 16
	finePasses, fineStride   = 3, 8
	minSampledGroups         = 256

	maxGroups = MaxPacked/GroupSize + 1
)

// Default fills t for symbols, which are below alphabet, and returns the size in
// bits of the selectors, the tables and the symbols together.
func (s *Search) Default(t *Tables, symbols []uint16, alphabet int) int {
	s.start(t, symbols, alphabet, defaultTableCount(len(symbols)))
	s.guess(s.stride(roughStride))
	s.sample(roughPasses, s.stride(roughStride), s.priceByShares)
	s.sample(finePasses, s.stride(fineStride), s.priceByLengths)
	s.fitLengths()
	s.selectAll()
	return s.finish()
}

// defaultTableCount adds a table where one usually starts to repay its size.
func defaultTableCount(symbols int) int {
	count := MinTables
	for _, from := range [...]int{3000, 7000, 14000, 24000} {
		if symbols >= from {
			count++
		}
	}
	return count
}

func (s *Search) start(t *Tables, symbols []uint16, alphabet, tables int) {
	s.tables, s.symbols, s.alphabet = t, symbols, alphabet
	s.groups = (len(symbols) + GroupSize - 1) / GroupSize
	t.Count = tables
	t.Selectors = pool.Grow(t.Selectors[:0], s.groups, maxGroups)[:s.groups]
}

func (s *Search) stride(most int) int { return max(min(s.groups/minSampledGroups, most), 1) }

func (s *Search) group(g int) []uint16 {
	return s.symbols[g*GroupSize : min((g+1)*GroupSize, len(s.symbols))]
}

func (s *Search) clearCounts() {
	for table := range s.tables.Count {
		clear(s.counts[table][:s.alphabet])
	}
}

// give selects table for group g and counts its symbols there.
func (s *Search) give(g int, table uint8) {
	s.tables.Selectors[g] = table
	counts, group := &s.counts[table], s.group(g)
	for ; len(group) >= 5; group = group[5:] {
		counts[group[0]%paddedSymbols]++
		counts[group[1]%paddedSymbols]++
		counts[group[2]%paddedSymbols]++
		counts[group[3]%paddedSymbols]++
		counts[group[4]%paddedSymbols]++
	}
	for _, symbol := range group {
		counts[symbol%paddedSymbols]++
	}
}

// sumCosts prices a group under several tables at once, each in a lane of the word.
func sumCosts(costs *[paddedSymbols]uint64, group []uint16) (sum uint64) {
	for ; len(group) >= 5; group = group[5:] {
		sum += costs[group[0]%paddedSymbols] + costs[group[1]%paddedSymbols] + costs[group[2]%paddedSymbols] +
			costs[group[3]%paddedSymbols] + costs[group[4]%paddedSymbols]
	}
	for _, symbol := range group {
		sum += costs[symbol%paddedSymbols]
	}
	return sum
}

// guess sorts a sample of the groups into tables from calm to noisy, by the sizes
// of their ranks. The cuts lie halfway between equal shares and equal ranges.
func (s *Search) guess(stride int) {
	const maxScore = GroupSize * 9
	scores := &s.costs[0]
	for symbol := range s.alphabet {
		scores[symbol] = uint64(bits.Len(uint(max(symbol-1, 0))))
	}
	var below [maxScore + 2]int32
	low, high, sampled := maxScore, 0, 0
	for g := 0; g < s.groups; g += stride {
		score := int(sumCosts(scores, s.group(g)))
		below[score+1]++
		low, high, sampled = min(low, score), max(high, score), sampled+1
	}
	for score := low; score <= high; score++ {
		below[score+1] += below[score]
	}
	s.clearCounts()
	span := high - low + 1
	for g := 0; g < s.groups; g += stride {
		score := int(sumCosts(scores, s.group(g)))
		place := int(below[score]+below[score+1])*span + (2*(score-low)+1)*sampled
		s.give(g, uint8(place*s.tables.Count/(4*span*sampled)))
	}
}

// The sampling passes keep three tables' costs in each of two words.
const wideLane = 21

func (s *Search) clearCosts() {
	clear(s.costs[0][:s.alphabet])
	clear(s.costs[1][:s.alphabet])
}

// priceByShares prices a symbol by its share of a table's counts, in sixteenths
// of a bit. Whole code lengths would hide small gains and stop the search early.
func (s *Search) priceByShares() {
	s.clearCosts()
	for table := range s.tables.Count {
		counts := s.counts[table][:s.alphabet]
		// Each count is raised by 0.3, so that no symbol is impossible.
		total := uint32(3 * len(counts))
		for _, count := range counts {
			total += 10 * count
		}
		costs, shift, all := &s.costs[table/3], table%3*wideLane, Log2(total)
		for symbol, count := range counts {
			costs[symbol] |= uint64(max(all-Log2(10*count+3), 16)) << shift
		}
	}
}

// priceByLengths prices a symbol by its real code.
func (s *Search) priceByLengths() {
	s.fitLengths()
	s.clearCosts()
	for table := range s.tables.Count {
		costs, shift := &s.costs[table/3], table%3*wideLane
		for symbol, length := range s.tables.Lengths[table][:s.alphabet] {
			costs[symbol] |= uint64(length) << shift
		}
	}
}

func (s *Search) fitLengths() {
	for table := range s.tables.Count {
		FitLengths(s.tables.Lengths[table][:s.alphabet], s.counts[table][:s.alphabet])
	}
}

// sample runs passes that give every stride-th group to its cheapest table.
func (s *Search) sample(passes, stride int, price func()) {
	for pass := range passes {
		price()
		s.clearCounts()
		moved := stride > 1 // the next pass takes other groups
		for g := (pass + 1) * 5 % stride; g < s.groups; g += stride {
			group := s.group(g)
			sums := [2]uint64{sumCosts(&s.costs[0], group)}
			if s.tables.Count > 3 {
				sums[1] = sumCosts(&s.costs[1], group)
			}
			best := ^uint64(0)
			for table := range uint(s.tables.Count) {
				cost := sums[table/3%2] >> (table % 3 * wideLane) % (1 << wideLane)
				best = min(best, cost<<3|uint64(table))
			}
			moved = moved || s.tables.Selectors[g] != uint8(best%8)
			s.give(g, uint8(best%8))
		}
		if !moved {
			return
		}
	}
}

// finish numbers the tables in order of first use, which drops those that have
// none, and fits them to their groups. It returns the size in bits.
func (s *Search) finish() int {
	t := s.tables
	var newNumber, oldNumber [MaxTables]uint8 // the new ones count from 1
	used := uint8(0)
	for g, table := range t.Selectors {
		if newNumber[table] == 0 {
			oldNumber[used] = table
			used++
			newNumber[table] = used
		}
		t.Selectors[g] = newNumber[table] - 1
	}
	if used == 1 {
		oldNumber[1] = 1 - min(oldNumber[0], 1) // empty, but the format wants two
	}
	t.Count = max(int(used), MinTables)

	size := t.SelectorBits()
	for table, old := range oldNumber[:t.Count] {
		lengths, counts := t.Lengths[table][:s.alphabet], s.counts[old][:s.alphabet]
		FitLengths(lengths, counts)
		size += LengthBits(lengths)
		for symbol, count := range counts {
			size += int(count) * int(lengths[symbol])
		}
	}
	return size
}
