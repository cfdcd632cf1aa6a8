package bztest

import (
	"bytes"
	"slices"
	"sync"

	"github.com/bzip2/bzip2/internal/codec/block"
)

var crcTable = sync.OnceValue(func() (table [256]uint32) {
	const polynomial = 0x04c11db7
	for i := range table {
		table[i] = uint32(i) << 24
		for range 8 {
			top := table[i] >> 31
			table[i] = (table[i] << 1) ^ (top * polynomial)
		}
	}
	return table
})

// CRC returns a block's checksum of data.
func CRC(data []byte) uint32 {
	sum, table := ^uint32(0), crcTable()
	for _, b := range data {
		sum = (sum << 8) ^ table[byte(sum>>24)^b]
	}
	return ^sum
}

// RLE1 is the run-length encoding that comes before the Burrows–Wheeler transform.
func RLE1(data []byte) (rle1 []byte) {
	for len(data) > 0 {
		run := 1
		for run < min(len(data), 255) && data[run] == data[0] {
			run++
		}
		rle1 = append(rle1, data[:min(run, 4)]...)
		if run >= 4 {
			rle1 = append(rle1, byte(run-4))
		}
		data = data[run:]
	}
	return rle1
}

// expand reverses RLE1. whole is false if the last run lacks its count.
func expand(rle1 []byte) (data []byte, whole bool) {
	run := 0
	for i, b := range rle1 {
		if run == 4 {
			data, run = append(data, bytes.Repeat(rle1[i-1:i], int(b))...), 0
			continue
		}
		if run > 0 && b != rle1[i-1] {
			run = 0
		}
		data, run = append(data, b), run+1
	}
	return data, run < 4
}

// randomise is its own inverse.
func randomise(rle1 []byte) []byte {
	rle1 = slices.Clone(rle1)
	at := -2 // the format flips the byte before the last of each stretch
	for i := 0; ; i++ {
		at += int(block.FlipDistances[i%len(block.FlipDistances)])
		if at >= len(rle1) {
			return rle1
		}
		rle1[at] ^= 1
	}
}

// invert reverses the Burrows–Wheeler transform. It takes as many steps from origin as the column is
// long, so it repeats a cycle that is shorter.
func invert(column []byte, origin int) []byte {
	var rows [256][]int32
	for i, b := range column {
		rows[b] = append(rows[b], int32(i))
	}
	next, text := slices.Concat(rows[:]...), make([]byte, len(column))
	for i := range text {
		origin = int(next[origin])
		text[i] = column[origin]
	}
	return text
}

func alphabetOf(column []byte) (alphabet []byte) {
	var used [256]bool
	for _, b := range column {
		used[b] = true
	}
	for b := range used {
		if used[b] {
			alphabet = append(alphabet, byte(b))
		}
	}
	return alphabet
}

func toFront(list []byte, rank int) {
	b := list[rank]
	copy(list[1:], list[:rank])
	list[0] = b
}

// RunSymbols returns the digits, RUNA and RUNB, of a run of n bytes.
func RunSymbols(n int) (digits []int) {
	for ; n > 0; n = (n - 1) / 2 {
		digits = append(digits, (n-1)%2)
	}
	return digits
}

// symbolsOf returns the symbols of a column, with the one that ends the block.
func symbolsOf(column, alphabet []byte) (symbols []int) {
	list, run := slices.Clone(alphabet), 0
	for _, b := range column {
		rank := bytes.IndexByte(list, b)
		if rank == 0 {
			run++
			continue
		}
		symbols, run = append(append(symbols, RunSymbols(run)...), rank+1), 0
		toFront(list, rank)
	}
	return append(append(symbols, RunSymbols(run)...), len(alphabet)+1)
}

// columnOf reverses symbolsOf, without the symbol that ends the block.
func columnOf(symbols []int, alphabet []byte) (column []byte) {
	list, weight := slices.Clone(alphabet), 1
	for _, symbol := range symbols {
		if symbol < 2 {
			column = append(column, bytes.Repeat(list[:1], weight*(symbol+1))...)
			weight *= 2
		} else {
			toFront(list, symbol-1)
			column, weight = append(column, list[0]), 1
		}
	}
	return column
}
