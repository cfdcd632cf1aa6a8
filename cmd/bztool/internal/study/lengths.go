package study

// longestCode is bzip2's limit on the codes that it writes.
const longestCode = 17

// referenceLengths sets the code lengths that bzip2 1.0.8 gives to counts.
//
// huffman.Lengths would do as well or a little better. But equally good codes
// differ in what they cost to store, by 1% of a small file, and change what the
// next pass selects. So this breaks ties as bzip2 does, and meets the limit as it
// does, by flattening the weights until the tree is low enough.
func referenceLengths(lengths []uint8, counts []uint32) {
	weights := make([]uint32, len(counts))
	for symbol, count := range counts {
		weights[symbol] = max(count, 1)
	}
	for {
		height := buildTree(lengths, weights)
		if height <= longestCode {
			return
		}
		for symbol := range weights {
			weights[symbol] = weights[symbol]/2 + 1
		}
	}
}

// buildTree runs Huffman's algorithm, and returns the greatest of the depths.
func buildTree(depths []uint8, weights []uint32) uint8 {
	forest := make(treeHeap, 0, len(weights))
	for symbol, weight := range weights {
		forest.push(tree{weight: weight, id: uint16(symbol)})
	}
	parents := make([]uint16, 2*len(weights)-1)
	for id := uint16(len(weights)); len(forest) > 1; id++ {
		a, b := forest.pop(), forest.pop()
		parents[a.id], parents[b.id] = id, id
		forest.push(tree{a.weight + b.weight, max(a.height, b.height) + 1, id})
	}
	all := make([]uint8, len(parents))
	for id := len(parents) - 2; id >= 0; id-- {
		all[id] = all[parents[id]] + 1
	}
	copy(depths, all[:len(weights)])
	return forest[0].height
}

type tree struct {
	weight uint32
	height uint8
	id     uint16
}

func (t tree) before(other tree) bool {
	return t.weight < other.weight || (t.weight == other.weight && t.height < other.height)
}

// A treeHeap differs from container/heap in its order among equal trees, which is bzip2's.
type treeHeap []tree

func (h *treeHeap) push(t tree) {
	*h = append(*h, t)
	trees, at := *h, len(*h)-1
	for ; at > 0 && t.before(trees[(at-1)/2]); at = (at - 1) / 2 {
		trees[at] = trees[(at-1)/2]
	}
	trees[at] = t
}

func (h *treeHeap) pop() tree {
	trees, size := *h, len(*h)-1
	first, sinking, at := trees[0], trees[size], 0
	for child := 1; child < size; child = 2*at + 1 {
		if child+1 < size && trees[child+1].before(trees[child]) {
			child++
		}
		if sinking.before(trees[child]) {
			break
		}
		trees[at], at = trees[child], child
	}
	trees[at], *h = sinking, trees[:size]
	return first
}
