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
	maxShareCost = (1<<wideLane - 1) / GroupSize

	maxClusters = 2 * lanesPerWord
)

// guess makes the first clusters from a sample of the groups. It scores each group by
// the total bit length of its ranks, and cuts the scale of scores into parts. The cuts
// lie halfway between those for equally many groups and those for equally wide parts.
func (s *Search) guess(clusters, stride int) {
	const maxScore = GroupSize * 9
	scores := &s.costs[0]
	for symbol := range s.alphabet {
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
		place := int(below[score]+below[score+1])*span + (2*(score-low)+1)*sampled
		s.give(g, uint8(place*clusters/(4*span*sampled)))
	}
}

// costsByShares prices each symbol by its share of each cluster's counts.
func (s *Search) costsByShares() {
	clear(s.costs[0][:s.alphabet])
	clear(s.costs[1][:s.alphabet])
	for cluster := range s.tables.Count {
		counts := s.counts[cluster][:s.alphabet]
		// Each count is raised by 0.3, so that no symbol is impossible.
		total := uint32(3 * len(counts))
		for _, count := range counts {
			total += 10 * count
		}
		costs, shift, all := &s.costs[cluster/lanesPerWord], cluster%lanesPerWord*wideLane, Log2(total)
		for symbol, count := range counts {
			quarters := (all - Log2(10*count+3) + 2) / 4
			costs[symbol] |= uint64(min(max(quarters, 4), maxShareCost)) << shift
		}
	}
}

// cluster runs passes that give every stride-th group to its cheapest cluster.
func (s *Search) cluster(passes, stride int) {
	count := uint64(s.tables.Count)
	for pass := range passes {
		s.costsByShares()
		moved := false
		for g := s.nextSample(pass, stride); g < s.groups; g += stride {
			best := ^uint64(0)
			for first := uint64(0); first < count; first += lanesPerWord {
				prices := s.costs[first/lanesPerWord].price(s.group(g))
				for cluster := first; cluster < min(first+lanesPerWord, count); cluster++ {
					best = min(best, prices%(1<<wideLane)<<4|cluster)
					prices >>= wideLane
				}
			}
			moved = s.give(g, uint8(best%16)) || moved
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
		for symbol, count := range s.counts[from][:s.alphabet] {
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
	others := s.counts[b][:s.alphabet]
	for symbol, count := range s.counts[a][:s.alphabet] {
		count += others[symbol] & second
		total, used, sum = total+count, used+min(count, 1), sum+WeightedLog(count)
	}
	all := WeightedLog(total)
	// Naming a table costs up to the logarithm of its share of the groups. But
	// neighbours mostly agree, and a quarter of that fits what is measured.
	selectors := -all / (4 * GroupSize)
	table := int64(5*s.alphabet+6*int(used)) << logBits / 4
	return (all-sum+selectors)*int64(stride) + table
}
