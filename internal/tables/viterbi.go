package tables

import (
	"math/bits"

	"github.com/bzip2/bzip2/internal/pool"
)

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
	var (
		costs = s.costsByLengths()
		count = uint(s.tables.Count)
		all   = uint(1)<<count - 1

		// Only the paths that are not hopeless are followed: mostly one or two.
		alive  = all
		behind [8]uint64 // each path's cost above the best
		ranks  [8]uint64 // of the tables after each path, <<3
	)
	for table := range count {
		ranks[table] = 0x050403020100 << 3
	}
	s.paths = pool.Grow(s.paths[:0], s.groups, maxGroups)[:s.groups]
	for g := range s.paths {
		from := uint64(0x7f * eachTable)
		for ; alive != 0; alive &= alive - 1 {
			table := uint64(bits.TrailingZeros(alive)) % 8
			from = lesserBytes(from, ranks[table]+(behind[table]<<3|table)*eachTable)
		}
		s.paths[g] = from

		sums, best := costs.price(s.group(g)), ^uint64(0)
		for table, steps := uint(0), from>>3; table < count; table++ {
			cost := steps%16 + sums%(1<<narrowLane)
			behind[table%8], best = cost, min(best, cost)
			steps, sums = steps>>8, sums>>narrowLane
		}
		// Each sign bit says whether a path is alive.
		limit := best + hopeless
		alive = all & uint((behind[0]-limit)>>63|(behind[1]-limit)>>63<<1|(behind[2]-limit)>>63<<2|
			(behind[3]-limit)>>63<<3|(behind[4]-limit)>>63<<4|(behind[5]-limit)>>63<<5)
		var moved [8]uint64
		for rest := alive; rest != 0; rest &= rest - 1 {
			table := uint(bits.TrailingZeros(rest)) % 8
			behind[table] -= best
			moved[table] = rankFirst(ranks[from>>(8*table)%8], table)
		}
		ranks = moved
	}

	table := uint8(0)
	for alive>>table&1 == 0 || behind[table] != 0 {
		table++
	}
	for g := s.groups - 1; g >= 0; g-- {
		s.give(g, table)
		table = uint8(s.paths[g] >> (8 * table) % 8)
	}
}

// lesserBytes returns the lesser of each pair of bytes, all below 128.
func lesserBytes(a, b uint64) uint64 {
	// A top bit that is set in a survives the subtraction if a's byte is not less.
	// notLess-notLess>>7 widens each survivor to a mask of the seven bits below it.
	notLess := (a | tableTops - b) & tableTops
	return a ^ (a^b)&(notLess-notLess>>7)
}

// rankFirst moves table to the front: the ranks below its own go up by one.
func rankFirst(ranks uint64, table uint) uint64 {
	shift := 8 * table & 63
	// Compare every byte with table's, as in lesserBytes. Moving a top bit down by
	// four makes it one rank, since ranks are shifted by three.
	below := ^(ranks | tableTops - ranks>>shift&0xff*eachTable) & tableTops
	return (ranks + below>>4) &^ (0xff << shift)
}
