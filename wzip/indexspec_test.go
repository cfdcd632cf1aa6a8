package wzip

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"math/bits"
	"slices"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// checkIndexBySpec compares every field of a saved index with what
// docs/wzip-format.md says that it holds for file.
func checkIndexBySpec(t *testing.T, saved, file []byte) {
	castagnoli := crc32.MakeTable(crc32.Castagnoli)
	sumOf := func(p []byte) []byte { return binary.BigEndian.AppendUint32(nil, crc32.Checksum(p, castagnoli)) }
	rest := saved
	expect := func(field []byte) {
		t.Helper()
		testenv.SameBytes(t, rest[:min(len(field), len(rest))], field)
		rest = rest[len(field):]
	}
	number := func() int {
		value, n := binary.Uvarint(rest)
		rest = rest[n:]
		return int(value)
	}

	expect([]byte("WZIX\x01"))
	data, searchable := decodeBySpec(t, file), 0
	var p parser
	var h blockHeader
	p.reset(bytes.NewReader(file))
	for ; ; data = data[h.length:] {
		if err := p.nextBlock(&h); err != nil {
			break
		}
		tree, block := make([]byte, h.size), data[:h.length]
		p.read(tree)
		expect(binary.BigEndian.AppendUint32(h.appendTo(nil), p.checksum()))
		size := number()
		if size == 0 {
			continue
		}
		searchable++
		end := len(rest) - size
		expect(block[:32])
		expect(block[len(block)-32:])

		twice := slices.Concat(block, block)
		for position := 0; position < len(block); position += 128 {
			row := 0
			for other := range block {
				if bytes.Compare(twice[other:][:len(block)], twice[position:][:len(block)]) < 0 {
					row++
				}
			}
			expect([]byte{byte(row >> 16), byte(row >> 8), byte(row)})
		}

		nextRun, offset := specGamma(tree), 0
		lengths := make([]int, 2*len(h.alphabet))
		lengths[1] = h.length
		for u := 1; u < len(h.alphabet); u++ {
			lengths[2*u] = -1 // the dummy
			for bit := 0; lengths[2*u]+lengths[2*u+1] < lengths[u]; {
				first, start, firstBit := number(), offset, bit
				var sums [2]int
				for ; offset < start+first/2; bit ^= 1 {
					run := nextRun(0)
					sums[bit], offset = sums[bit]+run, offset+2*bits.Len(uint(run))-1
				}
				if zeros, ones := number(), number(); first != 2*(offset-start)+firstBit || sums != [2]int{zeros, ones} {
					t.Fatalf("node %d: the piece at bit %d is %d, %d, %d", u, start, first, zeros, ones)
				}
				expect(sumOf(tree[start/8 : (offset+7)/8]))
				lengths[2*u], lengths[2*u+1] = lengths[2*u]+sums[0], lengths[2*u+1]+sums[1]
			}
		}
		if len(rest) != end {
			t.Fatalf("size is off by %d", len(rest)-end)
		}
	}
	testenv.SameBytes(t, rest, append([]byte{0}, sumOf(saved[:len(saved)-4])...))
	if searchable == 0 {
		t.Error("no block has a directory")
	}
}
