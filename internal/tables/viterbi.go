package tables

import "github.com/bzip2/bzip2/internal/pool"

// A selector costs more the longer its table has been out of use, so the
// cheapest table for a group is not always the best choice. Viterbi's algorithm
// keeps, for each table, the cheapest path of choices that ends in it, and with
// each path the order that its selectors have left.
//
// A word holds a byte for each table, of the form cost<<3 | previous table, so
// that all six ways on from one path are compared at once.
const (
	eachTable = 0x010101010101
	tableTops = 0x80 * eachTable

	// A path that is this far behind the best cannot gain by its selectors.
	hopeless = 7
)

// selectAll gives every group to a table, by the current code lengths.
func (s *Search) selectAll() {
	count, costs := s.tables.Count, s.costsByLengths()
	var (
		behind [8]uint64 // each path's cost above the best
		ranks  [8]uint64 // of the tables after each path, <<3
	)
	for table := range count {
		ranks[table] = 0x050403020100 << 3
	}
	s.paths = pool.Grow(s.paths[:0], s.groups, maxGroups)[:s.groups]
	for g := range s.paths {
		from := uint64(0x7f * eachTable)
		for table := range uint(count) {
			from = lesserBytes(from, ranks[table%8]+(min(behind[table%8], hopeless)<<3|uint64(table))*eachTable)
		}
		s.paths[g] = from

		sums, before, best := costs.price(s.group(g)), ranks, ^uint64(0)
		for table := range uint(count) {
			cost := from>>3&15 + sums%(1<<narrowLane)
			behind[table%8], best = cost, min(best, cost)
			ranks[table%8] = rankFirst(before[from%8], table)
			from, sums = from>>8, sums>>narrowLane
		}
		for table := range uint(count) {
			behind[table%8] -= best
		}
	}

	table := uint8(0)
	for behind[table] != 0 {
		table++
	}
	for g := s.groups - 1; g >= 0; g-- {
		s.give(g, table)
		table = uint8(s.paths[g] >> (8 * table) % 8)
	}
}

// lesserBytes returns the lesser of each pair of bytes, all below 128.
func lesserBytes(a, b uint64) uint64 {
	notLess := (a | tableTops - b) & tableTops
	return a ^ (a^b)&(notLess-notLess>>7)
}

// rankFirst moves table to the front: the ranks below its own go up by one.
func rankFirst(ranks uint64, table uint) uint64 {
	shift := 8 * table & 63
	below := ^(ranks | tableTops - ranks>>shift&0xff*eachTable) & tableTops
	return (ranks + below>>4) &^ (0xff << shift)
}
