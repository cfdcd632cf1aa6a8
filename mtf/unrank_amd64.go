//go:build !purego

package mtf

import "github.com/bzip2/bzip2/internal/cpu"

// The kernel keeps the list's head in order. The rest it deals out to seven vectors
// in turn, so that moving entries up by one takes each vector from the one before.
const headSize, tailVectors = 32, 7

type listTables struct {
	// shuffles give the new first 16 entries from the old first 16 and the next 16;
	// then the same for the next 16. The last serves all ranks beyond the head.
	shuffles [headSize + 1][4][16]byte

	// before has the rank before each entry's, less 128 for signed comparisons.
	before [256]int8
	place  [256]byte // of each rank
}

var layout = func() (t listTables) {
	for rank := range t.place {
		at := rank
		if tail := rank - headSize; tail >= 0 {
			at = headSize + tail%tailVectors*32 + tail/tailVectors
		}
		t.place[rank], t.before[at] = byte(at), int8(rank-1-128)
	}
	const zero = 0x80
	for rank := range t.shuffles {
		for to := range headSize {
			from := to
			if to == 0 {
				from = rank
			} else if to <= rank {
				from = to - 1
			}
			pair := t.shuffles[rank][to/16*2:]
			pair[0][to%16], pair[1][to%16] = zero, zero
			if from < headSize {
				pair[from/16][to%16] = byte(from % 16)
			}
		}
	}
	return t
}()

func (k cpuKernels) arrange(list *[256]byte, alphabet []byte) {
	if !cpu.Vector {
		k.goKernels.arrange(list, alphabet)
		return
	}
	for rank, b := range alphabet {
		list[layout.place[rank]] = b
	}
}

// unrank has a short way for ranks in the head, but a wrong guess at the way
// costs more than the long one. So it takes that for all while many need it.
func (k cpuKernels) unrank(list *[256]byte, runs []uint32) {
	if !cpu.Vector {
		k.goKernels.unrank(list, runs)
		return
	}
	const stretch, manyFar = 128, 16
	for far := 0; len(runs) > 0; {
		n, shortBelow := min(len(runs), stretch), headSize
		if far > manyFar {
			shortBelow = 0
		}
		far = unrankAVX2(list, runs[:n], shortBelow, &layout)
		runs = runs[n:]
	}
}

// unrankAVX2 needs at least one run. It returns how many ranks were beyond the head.
//
//go:noescape
func unrankAVX2(list *[256]byte, runs []uint32, shortBelow int, tables *listTables) (far int)
