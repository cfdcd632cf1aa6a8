package tables

import (
	"math"
	"math/bits"
)

// Passes only ever make small steps, so they end in the nearest local optimum:
// two tables may share one kind of group while a third serves two kinds. It
// helps to start with too many tables, here called clusters, and then to merge
// the most alike. That also finds how many tables repay their own size.

const (
	// Clusters have costs in quarters of a bit: whole code lengths would hide
	// small gains and stop the search early.
	wideLane     = 12
	lanesPerWord = 64 / wideLane
	maxShareCost = ((1 << wideLane) - 1) / GroupSize

	maxClusters    = 2 * lanesPerWord
	clusterTagBits = 4 // as tagBits, for that many

	minShareCost = 4 // no code is shorter than a bit
)

// seedClusters makes the first clusters from a sample of the groups. It scores each group by
// the total bit length of its ranks, and cuts the scale of scores into parts. The cuts
// lie halfway between those for equally many groups and those for equally wide parts.
func (s *Search) seedClusters(clusters, stride int) {
	const maxScore = GroupSize * 9 // the end of a block counts as rank 256, of 9 bits
	scores := &s.costs[0]
	for symbol := range s.alphabetSize {
		scores[symbol] = uint64(bits.Len(uint(max(symbol-1, 0))))
	}
	var below [maxScore + 2]int32
	low, high, sampled := maxScore, 0, 0
	for g := 0; g < s.groups; g += stride {
		score := int(scores.price(s.group(g)))
		below[score+1]++
		low, high, sampled = min(low, score), max(high, score), sampled+1
	}
	for score := low; score <= high; score++ {
		below[score+1] += below[score]
	}
	s.tables.Count = clusters
	s.unassign()
	span := high - low + 1
	for g := 0; g < s.groups; g += stride {
		score := int(scores.price(s.group(g)))
		// The score's place by count and by width, both in units of 1/whole.
		whole := 2 * span * sampled
		byCount := int(below[score]+below[score+1]) * span
		byWidth := (2*(score-low) + 1) * sampled
		s.assign(g, uint8((byCount+byWidth)*clusters/(2*whole)))
	}
}

// costsByShares prices each symbol by its share of each cluster's counts.
func (s *Search) costsByShares() {
	clear(s.costs[0][:s.alphabetSize])
	clear(s.costs[1][:s.alphabetSize])
	for cluster := range s.tables.Count {
		counts := s.counts[cluster][:s.alphabetSize]
		// Each count is raised by prior/scale, so that no symbol is impossible.
		const prior, scale = 3, 10
		total := uint32(prior * len(counts))
		for _, count := range counts {
			total += scale * count
		}
		costs, shift := &s.costs[cluster/lanesPerWord], (cluster%lanesPerWord)*wideLane
		logTotal := Log2(total)
		for symbol, count := range counts {
			sixteenths := logTotal - Log2(scale*count+prior)
			quarters := (sixteenths + 2) / 4 // rounded
			costs[symbol] |= uint64(min(max(quarters, minShareCost), maxShareCost)) << shift
		}
	}
}

// refineClusters runs passes that give every stride-th group to its cheapest cluster.
func (s *Search) refineClusters(passes, stride int) {
	count := uint64(s.tables.Count)
	for pass := range passes {
		s.costsByShares()
		moved := false
		for g := s.startSample(pass, stride); g < s.groups; g += stride {
			best := ^uint64(0)
			for first := uint64(0); first < count; first += lanesPerWord {
				prices := s.costs[first/lanesPerWord].price(s.group(g))
				for cluster := first; cluster < min(first+lanesPerWord, count); cluster++ {
					price := prices % (1 << wideLane)
					best = min(best, (price<<clusterTagBits)|cluster)
					prices >>= wideLane
				}
			}
			changed := s.assign(g, uint8(best%(1<<clusterTagBits)))
			moved = moved || changed
		}
		if !moved {
			return
		}
	}
}

// merge joins clusters, the most alike first, until there are at most most, and
// then for as long as that saves bits and there are more than least. The counts
// are those of every stride-th group. It reports whether it joined any.
func (s *Search) merge(least, most, stride int) bool {
	t := s.tables
	if t.Count <= least {
		return false
	}
	var (
		sizes  [maxClusters][maxClusters]int64 // of two clusters as one; of one alone on the diagonal
		target [maxClusters]uint8              // where each cluster's groups have gone
	)
	for a := range t.Count {
		target[a] = uint8(a)
		for b := range a + 1 {
			sizes[a][b] = s.joinedSize(a, b, stride)
			sizes[b][a] = sizes[a][b]
		}
	}
	before := t.Count
	for t.Count > least {
		into, from, loss := mostAlike(&sizes, t.Count)
		if loss > 0 && t.Count <= most {
			break
		}
		for symbol, count := range s.counts[from][:s.alphabetSize] {
			s.counts[into][symbol] += count
		}
		// The last cluster fills the gap.
		t.Count--
		s.counts[from], sizes[from] = s.counts[t.Count], sizes[t.Count]
		for other := range t.Count {
			sizes[other][from] = sizes[other][t.Count]
		}
		for other := range t.Count {
			sizes[into][other] = s.joinedSize(into, other, stride)
			sizes[other][into] = sizes[into][other]
		}
		for cluster, now := range target {
			switch int(now) {
			case from:
				target[cluster] = uint8(into)
			case t.Count:
				target[cluster] = uint8(from)
			}
		}
	}
	if t.Count == before {
		return false
	}
	for g, cluster := range t.Selectors {
		if cluster != unassigned {
			t.Selectors[g] = target[cluster]
		}
	}
	s.stale = allTables
	return true
}

// mostAlike returns the two clusters, a < b, that lose least by being joined.
func mostAlike(sizes *[maxClusters][maxClusters]int64, count int) (a, b int, loss int64) {
	loss = math.MaxInt64
	for high := range count {
		for low := range high {
			if l := sizes[low][high] - sizes[low][low] - sizes[high][high]; l < loss {
				a, b, loss = low, high, l
			}
		}
	}
	return a, b, loss
}

// joinedSize estimates the bits, to logBits places, that clusters a and b would
// take as one, with their table. If a is b, it is that cluster alone.
func (s *Search) joinedSize(a, b, stride int) int64 {
	var total, used, second uint32
	if a != b {
		second = math.MaxUint32 // a mask that lets b's counts through
	}
	var sum int64
	others := s.counts[b][:s.alphabetSize]
	for symbol, count := range s.counts[a][:s.alphabetSize] {
		count += others[symbol] & second
		total, used, sum = total+count, used+min(count, 1), sum+WeightedLog(count)
	}
	all := WeightedLog(total)
	// The selectors of g groups out of G have the entropy g·log G - g·log g. The first
	// term sums to the same for any clustering, and is left out. Neighbours mostly
	// agree, and a quarter of the rest fits what is measured.
	selectors := -all / (4 * GroupSize)
	// A stored table takes a bit for each symbol, and more for the steps between lengths,
	// most of which are at the symbols in use.
	const quartersPerSymbol, quartersPerUsed = 5, 6
	table := (int64(quartersPerSymbol*s.alphabetSize+quartersPerUsed*int(used)) << logBits) / 4
	return (all-sum+selectors)*int64(stride) + table
}
