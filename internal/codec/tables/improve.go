package tables

import "github.com/bzip2/bzip2/internal/base/pool"

// The higher efforts go on from the default search's tables. They keep the
// smallest solution so far, by its exact size, so no step can make things worse.

// The settings of Explore.
const (
	mostFullPasses = 6    // from one start
	perturbRounds  = 8    // starts that are made by dividing and merging the best tables
	perturbStride  = 4    // the widest between the groups of their samples
	fewGroups      = 1000 // a block with fewer also gets a start for each number of tables
)

// A solution is a copy of a Search's state after finish.
type solution struct {
	size   int
	tables Set
	counts [MaxTables][MaxSymbols]uint32
}

// A Strategy says how far a search goes.
type Strategy int

// The strategies. Each does all that the one before does.
const (
	Sample  Strategy = iota // fit the tables to samples, then assign every group once
	Repeat                  // and make one more pass over every group
	Explore                 // and look for other local optima
)

// Run fills t for symbols, which are below alphabetSize, and returns the size in bits
// of the selectors, the tables and the symbols together. At the fastest level,
// Sample takes fewer samples.
func (s *Search) Run(t *Set, symbols []uint16, alphabetSize int, strategy Strategy, fastest bool) int {
	first := s.fromSamples
	if fastest {
		first = s.fromFewSamples
	}
	size := first(t, symbols, alphabetSize)
	if strategy == Sample {
		return size
	}
	if s.kept == nil {
		s.kept = new(solution)
	}
	s.keep(size)
	if fastest {
		size = s.fromSamples(t, symbols, alphabetSize)
		if size < s.kept.size {
			s.keep(size)
		}
	}
	s.converge(1)
	if strategy == Explore {
		s.explore()
	}
	s.restore()
	return s.kept.size
}

func (s *Search) keep(size int) {
	s.kept.size = size
	copyTables(&s.kept.tables, s.tables)
	copy(s.kept.counts[:], s.counts[:])
}

func (s *Search) restore() {
	copyTables(s.tables, &s.kept.tables)
	copy(s.counts[:], s.kept.counts[:])
	s.stale = 0
}

func copyTables(dst, src *Set) {
	dst.Count, dst.Lengths = src.Count, src.Lengths
	dst.Selectors = append(pool.Grow(dst.Selectors[:0], len(src.Selectors), maxGroups), src.Selectors...)
}

// converge runs up to so many full passes, while they gain enough that the rest
// might beat the kept solution. No later pass is expected to gain more than the last.
func (s *Search) converge(passes int) {
	const (
		negligible = 1 << 14 // a pass that gains only 1/negligible of the size is the last
		tuningGain = 256     // tuning the smoothing seldom gains over 1/tuningGain of it
	)
	last := 0
	for left := passes - 1; left >= 0; left-- {
		s.selectAll()
		size := s.finish(false)
		gain := last - size
		converged := left == 0 || (last > 0 && gain <= size/negligible)
		if converged && size-size/tuningGain < s.kept.size { // once tuned, it may be the smallest
			size, left = s.finish(true), 0
		}
		if size < s.kept.size {
			s.keep(size)
		}
		if last > 0 && size-gain*left >= s.kept.size {
			return
		}
		last = size
	}
}

// explore looks for a better local optimum than the kept one.
func (s *Search) explore() {
	s.converge(mostFullPasses)
	// In a small block a table is costly to store, and the estimate of what it gains
	// is rough, so every number of them gets a start of its own.
	if s.groups < fewGroups {
		for count := 1; count <= min(s.kept.tables.Count+2, MaxTables, s.groups); count++ {
			s.seedClusters(count, 1)
			s.refineClusters(passesBeforeMerge, 1)
			s.converge(mostFullPasses)
		}
	}
	// Divide some tables and merge them again, into as many, one more or one fewer.
	random, stride := generator(1), max(min(s.groups/fewGroups, perturbStride), 1)
	for round := range min(perturbRounds, s.groups-1) {
		s.restore()
		count := s.tables.Count
		for range min(count, maxClusters-MaxTables) {
			s.divide(uint8(random.next()%uint32(s.tables.Count)), &random)
		}
		s.refineClusters(passesBeforeMerge, stride)
		changes := [...]int{0, 1, 0, -1}
		count = min(max(count+changes[round%len(changes)], MinTables), MaxTables)
		s.merge(count, count, stride)
		s.refineClusters(passesAfterMerge, stride)
		s.converge(mostFullPasses)
	}
}

// divide moves about half of a cluster's groups to a new one: those that are
// richer than its average in a random half of the alphabet.
func (s *Search) divide(cluster uint8, random *generator) {
	marks, added := &s.costs[0], uint8(s.tables.Count)
	var marked, total uint64
	for symbol, count := range s.counts[cluster][:s.alphabetSize] {
		marks[symbol] = uint64(random.next() % 2)
		marked, total = marked+marks[symbol]*uint64(count), total+uint64(count)
	}
	s.tables.Count++
	clear(s.counts[added][:s.alphabetSize])
	s.stale |= 1 << added
	for g, owner := range s.tables.Selectors {
		if group := s.group(g); owner == cluster && marks.price(group)*total > marked*uint64(len(group)) {
			s.assign(g, added)
		}
	}
}

// A generator is a linear congruential one. It gives the same numbers for every block,
// so that the output depends on the input alone.
type generator uint64

func (g *generator) next() uint32 {
	*g = *g*6364136223846793005 + 1 // Knuth's multiplier
	return uint32(*g >> 40)         // the low bits have short periods
}

// Estimate returns about what Run would, but sooner.
func (s *Search) Estimate(t *Set, symbols []uint16, alphabetSize int) int {
	const passes, groupsPerTable = 2, 100
	s.start(t, symbols, alphabetSize)
	stride := s.stride(2 * roughStride)
	s.seedClusters(min(MinTables+s.groups/groupsPerTable, MaxTables), stride)
	s.refineClusters(passes, stride)
	s.merge(MinTables, MaxTables, stride)
	s.selectAll()
	return s.finish(false)
}
