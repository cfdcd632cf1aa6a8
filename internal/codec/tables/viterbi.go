package tables

import (
	"math/bits"

	"github.com/bzip2/bzip2/internal/base/pool"
)

// A selector costs more the longer its table has been out of use, so the
// cheapest table for a group is not always the best choice. Viterbi's algorithm
// keeps, for each table, the cheapest path of choices that ends in it, and with
// each path the order that its selectors have left.
//
// A word holds a byte for each table, of the form cost<<tagBits | previous table,
// so that all six ways on from one path are compared at once. The cost has four bits,
// which leaves the top bit free for the comparison.
const (
	eachTable = 0x010101010101
	tableTops = 0x80 * eachTable

	firstRanks = 0x050403020100 // FirstOrder, as the rank of each table
	costLimit  = 1 << (7 - tagBits)

	// tags is the length of the arrays by table. An index modulo tags needs no bounds check.
	tags = 1 << tagBits

	// A path that is this many bits behind the best is dropped: the longest selector has
	// only six, so switching from the best path is cheaper.
	pruneAt = MaxTables + 1
)

// selectAll gives every group to a table, by the current code lengths.
func (s *Search) selectAll() {
	var (
		costs = s.costsByLengths()
		count = uint(s.tables.Count)
		all   = (uint(1) << count) - 1

		// A bit for each path that has not been dropped: mostly one or two.
		alive  = all
		behind [tags]uint64 // each path's cost above the best
		ranks  [tags]uint64 // of the tables after each path, <<tagBits
	)
	for table := range count {
		ranks[table] = firstRanks << tagBits
	}
	s.paths = pool.Grow(s.paths[:0], s.groups, maxGroups)[:s.groups]
	for g := range s.paths {
		from := uint64(0x7f * eachTable) // the cheapest way into each table
		for ; alive != 0; alive &= alive - 1 {
			table := uint64(bits.TrailingZeros(alive)) % tags
			tagged := (behind[table] << tagBits) | table
			from = lesserBytes(from, ranks[table]+tagged*eachTable)
		}
		s.paths[g] = from

		sums, best := costs.price(s.group(g)), ^uint64(0)
		for table, steps := uint(0), from>>tagBits; table < count; table++ {
			cost := steps%costLimit + sums%(1<<narrowLane)
			behind[table%tags], best = cost, min(best, cost)
			steps, sums = steps>>8, sums>>narrowLane
		}
		limit := best + pruneAt
		alive = all & (less(behind[0], limit) | (less(behind[1], limit) << 1) | (less(behind[2], limit) << 2) |
			(less(behind[3], limit) << 3) | (less(behind[4], limit) << 4) | (less(behind[5], limit) << 5))
		var moved [tags]uint64
		for rest := alive; rest != 0; rest &= rest - 1 {
			table := uint(bits.TrailingZeros(rest)) % tags
			behind[table] -= best
			moved[table] = rankFirst(ranks[previousTable(from, table)], table)
		}
		ranks = moved
	}

	// Follow the best path backwards.
	table := uint8(0)
	for (alive>>table)&1 == 0 || behind[table] != 0 {
		table++
	}
	for g := s.groups - 1; g >= 0; g-- {
		s.assign(g, table)
		table = uint8(previousTable(s.paths[g], uint(table)))
	}
}

// less returns 1 if a < b and else 0, without a branch. Both are below 1<<63.
func less(a, b uint64) uint { return uint((a - b) >> 63) }

// previousTable returns the tag in table's byte of a word.
func previousTable(from uint64, table uint) uint64 { return (from >> (8 * table)) % tags }

// lesserBytes returns the lesser of each pair of bytes, all below 128.
func lesserBytes(a, b uint64) uint64 {
	// A top bit that is set in a survives the subtraction if a's byte is not less.
	notLess := ((a | tableTops) - b) & tableTops
	takeB := notLess - (notLess >> 7) // a mask of the seven bits below each survivor
	return a ^ ((a ^ b) & takeB)
}

// rankFirst moves table to the front: the ranks below its own go up by one.
func rankFirst(ranks uint64, table uint) uint64 {
	shift := (8 * table) & 63 // masked, so that shifting needs no range check
	own := (ranks >> shift) & 0xff
	below := ^((ranks | tableTops) - own*eachTable) & tableTops // as in lesserBytes
	ranks += below >> (7 - tagBits)                             // each top bit becomes one rank
	return ranks &^ (0xff << shift)
}
