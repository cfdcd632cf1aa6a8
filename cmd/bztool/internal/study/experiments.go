package study

import (
	"github.com/bzip2/bzip2/internal/codec/tables"
)

// experiment fills r, which is new, for one block. The symbols are what package
// mtf makes of its last column, whose byte values are alphabet.
func (r *Result) experiment(symbols []uint16, alphabet []byte, search *tables.Search) {
	ranks := expandZeroRuns(symbols)
	for _, rank := range ranks {
		r.RankCounts[rank]++
	}
	plain := message{append(ranks, uint16(len(alphabet))), len(alphabet) + 1}
	r.WithoutZeroRuns = referenceSearch(plain, referenceTables(plain), tables.GroupSize).bits()

	m := message{append(symbols, uint16(len(alphabet)+1)), len(alphabet) + 2}
	own := ownSearch(m, search, tables.Sample)
	r.Searches.Default, r.SelectorCodes.Default, r.LengthCodes.Default = own.bits(), own.mtfSelectorBits(), own.tableBits()
	r.Searches.BetterTables = ownSearch(m, search, tables.Repeat).bits()
	r.Searches.BestTables = ownSearch(m, search, tables.Explore).bits()

	r.varyPasses(m)
	r.varyTables(m)
	r.varyStart(m)
	for i, size := range groupSizes {
		r.GroupSizes[i].Bits = referenceSearch(m, referenceTables(m), size).bits()
	}
	r.addOverhead(headerBits(alphabet))
}

// expandZeroRuns returns the move-to-front ranks that symbols stand for.
func expandZeroRuns(symbols []uint16) (ranks []uint16) {
	const runB = 1 // RUNA is 0
	place := 0
	for _, symbol := range symbols {
		if symbol > runB {
			ranks, place = append(ranks, symbol-1), 0
			continue
		}
		// A digit of bijective base 2: RUNA adds 1<<place zeros, and RUNB twice that.
		ranks = append(ranks, make([]uint16, int(symbol+1)<<place)...)
		place++
	}
	return ranks
}

func (r *Result) varyPasses(m message) {
	c := fromBands(m, referenceTables(m), tables.GroupSize)
	for i := range r.Passes {
		r.Passes[i].Bits = c.refine(1).bits()
		if r.Passes[i].Setting == referencePasses {
			r.Searches.Bzip2 = c.bits()
			l := &r.LengthCodes
			l.Steps, l.Bzip2, l.Signed = c.steps(), c.tableBits(), c.signedTableBits()
		}
	}
}

func (r *Result) varyTables(m message) {
	for i := range r.TableCounts {
		c := referenceSearch(m, r.TableCounts[i].Setting, tables.GroupSize)
		r.TableCounts[i].Bits = c.binaryBits()
		if len(c.lengths) != tables.MaxTables {
			continue
		}
		for _, table := range c.selectors {
			r.GroupsPerTable[table]++
		}
		s := &r.SelectorCodes
		s.Selectors = int64(len(c.selectors))
		s.Unary, s.Binary, s.MoveToFront = c.unarySelectorBits(), c.binarySelectorBits(), c.mtfSelectorBits()
	}
}

func (r *Result) varyStart(m message) {
	count := referenceTables(m)
	shrink := func(c *coding) int64 {
		for _, size := range shrinkingGroups {
			c.regroup(size)
			c.refine(1)
		}
		return c.bits()
	}
	r.Starts = Starts{
		Ranks:          fromRanks(m, count).refine(referencePasses).bits(),
		BandsShrinking: shrink(fromBands(m, count, tables.GroupSize)),
		RanksShrinking: shrink(fromRanks(m, count)),
	}
}
