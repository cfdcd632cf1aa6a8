package tables

import "github.com/bzip2/bzip2/internal/base/pool"

// Choosing tables is clustering. Give each group to the table that codes it
// best, rebuild each table from its groups, and repeat. bzip2 does that four
// times over the whole block. We work on samples: first with more tables than
// the format allows (cluster.go), then with real codes. Only the last pass goes
// over the whole block, and it also counts what the selectors cost (viterbi.go).

// A Search is the scratch memory for choosing tables. The zero value is ready.
type Search struct {
	symbols      []uint16
	alphabetSize int
	groups       int
	tables       *Set

	// counts has, for each table, the symbol counts of the groups assigned to it.
	counts [maxClusters][MaxSymbols]uint32
	stale  uint // a bit for each table whose lengths do not follow from its counts

	costs [2]costTable
	paths []uint64 // see selectAll

	kept *solution // only the higher efforts have one
}

// A costTable holds what each symbol costs under several tables, each in a lane
// of the word, so that one addition serves them all.
type costTable [paddedSymbols]uint64

const (
	paddedSymbols = 512 // a power of two, so that masking an index saves the bounds check
	maxGroups     = 900_000/GroupSize + 1
	unassigned    = 0xff
	allTables     = (1 << maxClusters) - 1

	// The total length of 50 codes of 17 bits fits a lane, and six lanes fit a word.
	narrowLane = 10

	// One min finds the cheapest table, among values of the form cost<<tagBits | table.
	tagBits = 3
)

// The default search's settings. They trade its time against the size, and are tuned
// by measurement.
const (
	groupsPerCluster                    = 20 // of the block, for each cluster beyond the first two
	passesBeforeMerge, passesAfterMerge = 4, 2
	finePasses                          = 3

	// A sample takes every so many groups: for the clusters, then for the real codes.
	// A small block is sampled more densely, so that it gives enough groups.
	roughStride, fineStride = 16, 8
	minSampledGroups        = 256

	// passShift is how far each pass's sample lies from the last one's. That gives
	// each pass other groups, unless the stride is a multiple of it. Being more than 1,
	// it avoids the neighbours of the last sample, which are much like it.
	passShift = 5

	// With so few symbols, the rounding of code lengths matters more than their
	// shares do, and fitting a code is quick enough to try several.
	tinyAlphabet = 24
)

// fromSamples is Run with the strategy Sample.
func (s *Search) fromSamples(t *Set, symbols []uint16, alphabetSize int) int {
	s.start(t, symbols, alphabetSize)
	stride := s.stride(roughStride)
	s.seedClusters(min(MinTables+s.groups/groupsPerCluster, maxClusters), stride)
	s.refineClusters(passesBeforeMerge, stride)
	merged := s.merge(MinTables, MaxTables, stride)
	if merged && alphabetSize > tinyAlphabet {
		s.refineClusters(passesAfterMerge, stride)
	}
	s.refineCodes(finePasses, s.stride(fineStride))
	s.selectAll()
	return s.finish(alphabetSize <= tinyAlphabet)
}

// fromFewSamples is the first search at the fastest level, whose blocks are too small
// to repay fromSamples. It merges no clusters, and fits the codes only twice.
func (s *Search) fromFewSamples(t *Set, symbols []uint16, alphabetSize int) int {
	const sampledGroups, groupsPerTable, passes = 128, 60, 2
	s.start(t, symbols, alphabetSize)
	stride := max(s.groups/sampledGroups, 1)
	s.seedClusters(min(MinTables+s.groups/groupsPerTable, MaxTables), stride)
	s.refineClusters(passes, stride)
	s.selectAll()
	return s.finish(alphabetSize <= tinyAlphabet)
}

func (s *Search) start(t *Set, symbols []uint16, alphabetSize int) {
	s.tables, s.symbols, s.alphabetSize = t, symbols, alphabetSize
	s.groups = (len(symbols) + GroupSize - 1) / GroupSize
	t.Selectors = pool.Grow(t.Selectors[:0], s.groups, maxGroups)[:s.groups]
}

// stride returns the distance, up to most, between the groups of a sample.
func (s *Search) stride(most int) int { return max(min(s.groups/minSampledGroups, most), 1) }

func (s *Search) group(g int) []uint16 {
	return s.symbols[g*GroupSize : min((g+1)*GroupSize, len(s.symbols))]
}

// unassign takes all groups from their tables.
func (s *Search) unassign() {
	for table := range s.tables.Count {
		clear(s.counts[table][:s.alphabetSize])
	}
	selectors := s.tables.Selectors
	selectors[0] = unassigned
	for done := 1; done < len(selectors); done *= 2 {
		copy(selectors[done:], selectors[:done])
	}
	s.stale = allTables
}

// assign moves group g to table, and reports whether that is a change.
func (s *Search) assign(g int, table uint8) bool {
	old := s.tables.Selectors[g]
	if old == table {
		return false
	}
	group := s.group(g)
	if old != unassigned {
		kernel.addCounts(&s.counts[old], group, ^uint32(0)) // adds -1
		s.stale |= 1 << old
	}
	kernel.addCounts(&s.counts[table], group, 1)
	s.stale |= 1 << table
	s.tables.Selectors[g] = table
	return true
}

// price returns the cost of a group under each table, in that table's lane.
func (c *costTable) price(group []uint16) uint64 { return kernel.price(c, group) }

// fitLengths brings each table's code up to date with its counts.
func (s *Search) fitLengths() {
	for table := range s.tables.Count {
		if (s.stale>>table)&1 != 0 {
			FitLengths(s.tables.Lengths[table][:s.alphabetSize], s.counts[table][:s.alphabetSize])
		}
	}
	s.stale = 0
}

// costsByLengths returns the costs of the real codes, in narrow lanes.
func (s *Search) costsByLengths() *costTable {
	s.fitLengths()
	costs := &s.costs[0]
	clear(costs[:s.alphabetSize])
	for table := range s.tables.Count {
		for symbol, length := range s.tables.Lengths[table][:s.alphabetSize] {
			costs[symbol] |= uint64(length) << (table * narrowLane)
		}
	}
	return costs
}

// refineCodes runs passes that give every stride-th group to its cheapest code.
func (s *Search) refineCodes(passes, stride int) {
	for pass := range passes {
		costs, moved := s.costsByLengths(), false
		for g := s.startSample(pass, stride); g < s.groups; g += stride {
			prices, best := costs.price(s.group(g)), ^uint64(0)
			for table := range uint64(s.tables.Count) {
				price := prices % (1 << narrowLane)
				best = min(best, (price<<tagBits)|table)
				prices >>= narrowLane
			}
			changed := s.assign(g, uint8(best%(1<<tagBits)))
			moved = moved || changed
		}
		if !moved {
			return
		}
	}
}

// startSample forgets the last pass's sample, and returns the first group of this
// pass's. Samples differ, so that the tables are not fitted to just a few.
func (s *Search) startSample(pass, stride int) int {
	if stride == 1 {
		return 0
	}
	s.unassign()
	return ((pass + 1) * passShift) % stride
}

// finish drops the tables that have no group, and numbers the others in order of
// first use, which makes their first selectors short. It returns the size in bits.
// With tune, it also tries other lengths for each table, which is slow.
func (s *Search) finish(tune bool) int {
	s.fitLengths()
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
	oldLengths, oldCounts := t.Lengths, *(*[MaxTables][MaxSymbols]uint32)(s.counts[:])
	for table, old := range oldNumber[:used] {
		t.Lengths[table], s.counts[table] = oldLengths[old], oldCounts[old]
	}
	if used == 1 { // the format wants two
		clear(s.counts[1][:s.alphabetSize])
		FitLengths(t.Lengths[1][:s.alphabetSize], s.counts[1][:s.alphabetSize])
	}
	t.Count = max(int(used), MinTables)

	size := t.SelectorBits()
	for table := range t.Count {
		lengths, counts := t.Lengths[table][:s.alphabetSize], s.counts[table][:s.alphabetSize]
		if tune {
			size += tuneSmoothing(lengths, counts)
		} else {
			size += codedBits(lengths, counts)
		}
	}
	return size
}
