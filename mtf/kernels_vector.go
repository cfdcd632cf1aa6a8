//go:build (amd64 || arm64) && !purego

package mtf

import (
	"github.com/bzip2/bzip2/internal/base/cpu"
)

type cpuKernels struct{ goKernels }

// packingTables makes the offsets of the fields known to the assembly.
type packingTables cpu.PackingTables

var packing = (*packingTables)(&cpu.Packing)

// findChangesAsm needs a positive multiple of 32 bytes.
//
//go:noescape
func findChangesAsm(c *changes, chunk []byte, previous byte, packing *packingTables)

func (cpuKernels) findChanges(c *changes, chunk []byte, previous byte) {
	done := 0
	if cpu.Vector && len(chunk) >= 32 {
		done = len(chunk) &^ 31
		findChangesAsm(c, chunk[:done], previous, packing)
		previous = chunk[done-1]
	}
	c.findFrom(done, chunk, previous)
}

// rankBatchAsm ranks 1 to l.batchSize() values. It may overwrite 15 more symbols.
//
//go:noescape
func rankBatchAsm(l *recencyList, s *rankScratch, symbols *uint16, values []byte)

func (k cpuKernels) rankChanges(l *recencyList, c *changes) {
	if !cpu.Vector {
		k.goKernels.rankChanges(l, c)
		return
	}
	var s rankScratch
	for start, batch := 0, l.batchSize(); start < c.count; start += batch {
		rankBatchAsm(l, &s, &c.symbols[start], c.values[start:min(start+batch, c.count)])
	}
}

//go:noescape
func writeSymbolsAsm(dst []uint16, c *changes, table *byteDigits) (n int)

func (k cpuKernels) writeSymbols(dst []uint16, c *changes) (n int) {
	if cpu.Vector {
		return writeSymbolsAsm(dst, c, &digitTable)
	}
	return k.goKernels.writeSymbols(dst, c)
}
