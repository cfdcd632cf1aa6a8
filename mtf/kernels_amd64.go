//go:build !purego

package mtf

import (
	"github.com/bzip2/bzip2/internal/cpu"
	"github.com/bzip2/bzip2/internal/simd"
)

type cpuKernels struct{ goKernels }

// findChangesAVX2 needs a multiple of 32 bytes, and not 0.
//
//go:noescape
func findChangesAVX2(c *changes, chunk []byte, previous byte, setBits *[256][8]byte)

func (cpuKernels) findChanges(c *changes, chunk []byte, previous byte) {
	done := 0
	if cpu.Vector && len(chunk) >= 32 {
		done = len(chunk) &^ 31
		findChangesAVX2(c, chunk[:done], previous, &simd.SetBits)
		previous = chunk[done-1]
	}
	c.findFrom(done, chunk, previous)
}

// rankBatchAVX2 ranks 1 to maxBatch values. It may overwrite 15 more symbols.
//
//go:noescape
func rankBatchAVX2(l *recencyList, s *rankScratch, symbols *uint16, values []byte)

func (k cpuKernels) rankChanges(l *recencyList, c *changes) {
	if !cpu.Vector {
		k.goKernels.rankChanges(l, c)
		return
	}
	var s rankScratch
	for start, batch := 0, l.batchSize(); start < c.count; start += batch {
		rankBatchAVX2(l, &s, &c.symbols[start], c.values[start:min(start+batch, c.count)])
	}
}

//go:noescape
func writeSymbolsAVX2(dst []uint16, c *changes, table *byteDigits) (n int)

func (k cpuKernels) writeSymbols(dst []uint16, c *changes) (n int) {
	if cpu.Vector {
		return writeSymbolsAVX2(dst, c, &digitTable)
	}
	return k.goKernels.writeSymbols(dst, c)
}
