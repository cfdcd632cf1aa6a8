package wzip

import (
	"bytes"
	"flag"
	"fmt"
	"math/bits"
	"runtime"
	"slices"
	"testing"

	"github.com/bzip2/bzip2/wzip/internal/wavelet"
)

var hostileLength = flag.Int("hostile", 1<<18, "the block length in TestCostliestBlocks, a multiple of 256 up to 16777216")

// forged returns a stream whose block has any column, and a wrong checksum.
func forged(column []byte, coder Coder) []byte {
	tree, alphabet := new(wavelet.Encoder).Encode(nil, column, wavelet.Code(coder))
	h := blockHeader{length: len(column), size: len(tree), alphabet: alphabet}
	return slices.Concat(h.appendTo(append([]byte(magic), version, byte(coder))), tree, make([]byte, checksumLen))
}

// A block's checksum is known to be wrong only after all the work.
func TestCostliestBlocks(t *testing.T) {
	n := *hostileLength
	alternating := make([]byte, 256) // every run of every node has length 1
	for i := range alternating {
		alternating[i] = bits.Reverse8(byte(i))
	}
	for name, c := range map[string]struct {
		stream  []byte
		perByte uint64
	}{
		"two runs":  {forged(append(make([]byte, n-1), 1), Gamma), 10},
		"most runs": {forged(bytes.Repeat(alternating, n/256), Adaptive), 40},
	} {
		t.Run(name, func(t *testing.T) {
			runtime.GC() // twice, to empty the pool
			runtime.GC()
			var err error
			used := allocated(func() { _, err = decompress(c.stream) })
			result := fmt.Sprintf("%d bytes of input allocated %d: %v", len(c.stream), used, err)
			if t.Log(result); err != errChecksum || used > c.perByte*uint64(n) {
				t.Errorf("want a checksum error within %d bytes for each of the block", c.perByte)
			}
		})
	}
}
