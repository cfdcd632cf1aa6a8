//go:build (amd64 || arm64) && !purego

package sais

import (
	"github.com/bzip2/bzip2/internal/base/cpu"
)

// The assembly checks no bounds. It takes the arguments of its twin, and relies on
// what the sort maintains: positions lie in the text, no bucket gets more rows than it
// has room for, texts have cycleSlack, and lists have vectorSlack.
type cpuKernels struct{ goKernels }

// What the assembly assumes. An index that is not 0 does not compile.
func _() {
	var equal [1]struct{}
	_ = equal[afterL-1] // a scan tells the kinds of row apart by their lowest bit
	_ = equal[afterS-2]
	_ = equal[foundLMS-3]
	_ = equal[lastInGroup-1] // it is added as a carry
	_ = equal[flagBits-2]    // a rank is used as an offset in bytes
	_ = equal[sweepBatch-64]
	_ = equal[maxFew-128] // an index takes seven bits of a tag
	_ = equal[keySize-32]
	_ = equal[suffixStep-8]
}

// packingTables makes the offsets of the fields known to the assembly.
type packingTables cpu.PackingTables

var packing = (*packingTables)(&cpu.Packing)

//go:noescape
func compareBytesAsm(text *[65]byte) (less, greater uint64)

func (k cpuKernels) compareBytes(text *[65]byte) (less, greater uint64) {
	if cpu.Vector {
		return compareBytesAsm(text)
	}
	return k.goKernels.compareBytes(text)
}

//go:noescape
func compareNamesAsm(names *[65]uint32) (less, greater uint64)

func (k cpuKernels) compareNames(names *[65]uint32) (less, greater uint64) {
	if cpu.Vector {
		return compareNamesAsm(names)
	}
	return k.goKernels.compareNames(names)
}

//go:noescape
func listBitsAsm(dst []uint32, words []uint64, first uint32, shift uint, packing *packingTables) (n int)

func (k cpuKernels) listBits(dst []uint32, words []uint64, first uint32, shift uint) int {
	if cpu.Vector && len(words) > 0 {
		return listBitsAsm(dst, words, first, shift, packing)
	}
	return k.goKernels.listBits(dst, words, first, shift)
}

//go:noescape
func listRowsAsm(dst []row, words []uint64, text []byte, first uint32, packing *packingTables) (n int)

func (k cpuKernels) listRows(dst []row, words []uint64, text []byte, first uint32) int {
	if cpu.Vector && len(words) > 0 {
		return listRowsAsm(dst, words, text, first, packing)
	}
	return k.goKernels.listRows(dst, words, text, first)
}

//go:noescape
func numberAsm(t *substringTable, numbers []uint32, text []byte, padding *[maxKey]uint64)

func (k cpuKernels) number(t *substringTable, numbers []uint32, text []byte, padding *[maxKey]uint64) {
	if cpu.Vector && len(numbers) > 0 {
		numberAsm(t, numbers, text, padding)
		return
	}
	k.goKernels.number(t, numbers, text, padding)
}

// These two need at least two rows. They stop before a pair of substrings that one
// vector cannot tell apart, and groupMostRows leaves that pair to Go.

//go:noescape
func groupBytesAsm(rows []row, text []byte, marks []uint64, markCounts []uint32) (done, groups int)

//go:noescape
func groupNamesAsm(rows []row, text []uint32, marks []uint64, markCounts []uint32) (done, groups int)

func (k cpuKernels) groupBytes(rows []row, text []byte, marks []uint64, markCounts []uint32) int {
	return groupMostRows(rows, text, marks, markCounts, groupBytesAsm)
}

func (k cpuKernels) groupNames(rows []row, text []uint32, marks []uint64, markCounts []uint32) int {
	return groupMostRows(rows, text, marks, markCounts, groupNamesAsm)
}

func groupMostRows[T symbol](rows []row, text []T, marks []uint64, markCounts []uint32,
	asm func(rows []row, text []T, marks []uint64, markCounts []uint32) (done, groups int),
) (groups int) {
	if !cpu.Vector {
		return groupRows(rows, text, marks, markCounts)
	}
	for len(rows) > 1 {
		done, found := asm(rows, text, marks, markCounts)
		groups += found + groupRows(rows[done:min(done+2, len(rows))], text, marks, markCounts)
		rows = rows[done+1:]
	}
	return groups
}

//go:noescape
func pickRowsAsm(dst, rows []row, lowest, highest byte, packing *packingTables) (n int)

func (k cpuKernels) pickRows(dst, rows []row, lowest, highest byte) int {
	if cpu.Vector {
		return pickRowsAsm(dst, rows, lowest, highest, packing)
	}
	return k.goKernels.pickRows(dst, rows, lowest, highest)
}

//go:noescape
func placeRowsAsm(in *inducer, batch []row, step int)

func (k cpuKernels) placeRows(in *inducer, batch []row, step int) {
	if cpu.Vector {
		placeRowsAsm(in, batch, step)
		return
	}
	k.goKernels.placeRows(in, batch, step)
}

// lowBytesAsm needs a multiple of 32 bytes.
//
//go:noescape
func lowBytesAsm(dst []byte, rows []row)

func (k cpuKernels) lowBytes(dst []byte, rows []row) {
	done := 0
	if cpu.Vector {
		done = len(dst) &^ 31
		lowBytesAsm(dst[:done], rows[:done])
	}
	k.goKernels.lowBytes(dst[done:], rows[done:])
}

//go:noescape
func induceLNamesAsm(rows []row, padded, next []uint32, start, end int)

func (k cpuKernels) induceLNames(rows []row, padded, next []uint32, start, end int) {
	if cpu.Vector {
		induceLNamesAsm(rows, padded, next, start, end)
		return
	}
	k.goKernels.induceLNames(rows, padded, next, start, end)
}

//go:noescape
func induceSNamesAsm(rows []row, padded, next []uint32, start, end int)

func (k cpuKernels) induceSNames(rows []row, padded, next []uint32, start, end int) {
	if cpu.Vector {
		induceSNamesAsm(rows, padded, next, start, end)
		return
	}
	k.goKernels.induceSNames(rows, padded, next, start, end)
}

//go:noescape
func findDueAsm(s *splitter, ranks *[sweepBatch]uint32) uint64

func (k cpuKernels) findDue(s *splitter, batch []uint32) uint64 {
	if cpu.Vector && len(batch) == sweepBatch {
		return findDueAsm(s, (*[sweepBatch]uint32)(batch))
	}
	return k.goKernels.findDue(s, batch)
}

//go:noescape
func sortFewAsm(items, keys []uint32)

func (k cpuKernels) sortFew(items, keys []uint32) {
	if cpu.Vector {
		sortFewAsm(items, keys)
		return
	}
	k.goKernels.sortFew(items, keys)
}

// A packedSet has a bit for each byte b, arranged for lookups by shuffles: bit b/16%8 of
// element b/128*16 + b%16.
type packedSet [32]byte

//go:noescape
func markBytesAsm(marks []uint64, text []byte, set *packedSet)

func (k cpuKernels) markBytes(marks []uint64, text []byte, set *byteSet) {
	if !cpu.Vector {
		k.goKernels.markBytes(marks, text, set)
		return
	}
	var packed packedSet
	for b, member := range set {
		packed[b/128*16+b%16] |= member << (b / 16 % 8)
	}
	markBytesAsm(marks, text, &packed)
}

//go:noescape
func numberPhrasesAsm(p *parser, parse, borders []uint32, text []byte)

func (k cpuKernels) numberPhrases(p *parser, parse, borders []uint32, text []byte) {
	if cpu.Vector && len(parse) > 0 {
		numberPhrasesAsm(p, parse, borders, text)
		return
	}
	k.goKernels.numberPhrases(p, parse, borders, text)
}

//go:noescape
func compareSuffixesAsm(x *suffixSorter, rows []row) (firsts uint64)

func (k cpuKernels) compareSuffixes(x *suffixSorter, rows []row) (firsts uint64) {
	if cpu.Vector {
		return compareSuffixesAsm(x, rows)
	}
	return k.goKernels.compareSuffixes(x, rows)
}

// fillRunsAsm needs a row. It stops before a run that ends within 32 bytes of dst's end.
//
//go:noescape
func fillRunsAsm(dst []byte, at int, places []uint32, rows []row, counts []uint32) (done, end int)

func (k cpuKernels) fillRuns(dst []byte, at int, places []uint32, rows []row, counts []uint32) (end int) {
	done := 0
	if cpu.Vector {
		done, at = fillRunsAsm(dst, at, places, rows, counts)
	}
	return k.goKernels.fillRuns(dst, at, places[done:], rows[done:], counts)
}

//go:noescape
func listSuffixesAsm(batch *[batchSize + vectorSlack]uint32, phrases []uint32, m *mixedGroups) (done, count int)

func (k cpuKernels) listSuffixes(batch *[batchSize + vectorSlack]uint32, phrases []uint32, m *mixedGroups) (done, count int) {
	if cpu.Vector {
		return listSuffixesAsm(batch, phrases, m)
	}
	return k.goKernels.listSuffixes(batch, phrases, m)
}
