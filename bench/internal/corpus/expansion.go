package corpus

import (
	"bytes"

	"github.com/bzip2/bzip2/crc"
)

const (
	blockMagic = 0x314159265359
	endMagic   = 0x177245385090
)

// LargestExpansion returns the block that decodes to the most data, as a stream,
// and that data. It is 900,000 bytes of 255, of which each five stand for 259.
// bzip2 reads it, but writes no run longer than 255.
func LargestExpansion() (stream, data []byte) {
	const packed = 900_000
	data = bytes.Repeat([]byte{255}, packed/5*259)
	sum := uint64(crc.Checksum(data))

	stream = []byte("BZh9")
	used := 0
	put := func(value uint64, bits int) {
		for ; bits > 0; bits, used = bits-1, used+1 {
			if used%8 == 0 {
				stream = append(stream, 0)
			}
			stream[len(stream)-1] |= byte(value>>(bits-1)&1) << (7 - used%8)
		}
	}
	put(blockMagic, 48)
	put(sum, 32)
	put(0, 1+24)     // not randomised; origin
	put(1<<16|1, 32) // the only byte is 255
	put(2, 3)        // tables
	put(1, 15)       // selectors
	put(0, 1)
	for range 2 {
		put(1, 5)
		put(0b0_100_0, 5) // lengths 1, 2, 2: RUNA is 0, RUNB 10, the end 11
	}
	for run := packed; run > 0; run = (run - 1) / 2 {
		if run%2 == 1 {
			put(0b0, 1)
		} else {
			put(0b10, 2)
		}
	}
	put(0b11, 2)
	put(endMagic, 48)
	put(sum, 32)
	return stream, data
}

// CountBlocks counts the block magics in compressed data, at any bit offset.
func CountBlocks(compressed []byte) (count int) {
	var window uint64
	for _, b := range compressed {
		window = window<<8 | uint64(b)
		for shift := range 8 {
			if window>>shift&(1<<48-1) == blockMagic {
				count++
			}
		}
	}
	return count
}
