//go:build !purego

package sais

import (
	"github.com/bzip2/bzip2/internal/cpu"
	"github.com/bzip2/bzip2/internal/simd"
)

// Each kernel takes the arguments of its twin, whose name ends in Go.

//go:noescape
func sortFewAVX2(items, keys []uint32)

func sortFew(items, keys []uint32) {
	if cpu.AVX2 {
		sortFewAVX2(items, keys)
		return
	}
	sortFewGo(items, keys)
}

//go:noescape
func compareBytesAVX2(text *[65]byte) (less, greater uint64)

func compareBytes(text *[65]byte) (less, greater uint64) {
	if cpu.AVX2 {
		return compareBytesAVX2(text)
	}
	return compareBytesGo(text)
}

//go:noescape
func listBitsAVX2(dst []uint32, words []uint64, first, step uint32, setBits *[256][8]byte)

func listBits(dst []uint32, words []uint64, first, step uint32) {
	if cpu.AVX2 {
		listBitsAVX2(dst, words, first, step, &simd.SetBits)
		return
	}
	listBitsGo(dst, words, first, step)
}

//go:noescape
func numberShortAVX2(b *phraseBook, offsets []uint32, i int, count uint32, paddings *[slotBytes + 1][2]uint64) (newI int, newCount uint32)

func numberShort(b *phraseBook, offsets []uint32, i int, count uint32) (newI int, newCount uint32) {
	if cpu.AVX2 {
		return numberShortAVX2(b, offsets, i, count, &paddings)
	}
	return numberShortGo(b, offsets, i, count)
}

//go:noescape
func findDueAVX2(r *refiner, ranks *[sweepBatch]uint32) uint64

func findDue(r *refiner, batch []uint32) uint64 {
	if cpu.AVX2 && len(batch) == sweepBatch {
		return findDueAVX2(r, (*[sweepBatch]uint32)(batch))
	}
	return findDueGo(r, batch)
}

//go:noescape
func fetchRanksAMD64(r *refiner, start uint32) (size int)

func fetchRanks(r *refiner, start uint32) (size int) {
	if cpu.AVX2 {
		return fetchRanksAMD64(r, start)
	}
	return fetchRanksGo(r, start)
}

//go:noescape
func storeRanksAMD64(r *refiner, start uint32, size int)

func storeRanks(r *refiner, start uint32, size int) {
	if cpu.AVX2 {
		storeRanksAMD64(r, start, size)
		return
	}
	storeRanksGo(r, start, size)
}

//go:noescape
func pickRowsAVX2(batch *rowBatch, rows []uint32, lowest, highest int, setBits *[256][8]byte) int

func pickRows(batch *rowBatch, rows []uint32, lowest, highest int) int {
	if cpu.AVX2 && len(rows)%8 == 0 {
		return pickRowsAVX2(batch, rows, lowest, highest, &simd.SetBits)
	}
	return pickRowsGo(batch, rows, lowest, highest)
}

//go:noescape
func placeRowsAMD64(in *inducer, batch []uint32, step int)

func placeRows(in *inducer, batch []uint32, step int) {
	if cpu.AVX2 {
		placeRowsAMD64(in, batch, step)
		return
	}
	placeRowsGo(in, batch, step)
}

//go:noescape
func lowBytesAVX2(dst []byte, rows []uint32)

func lowBytes(dst []byte, rows []uint32) {
	done := 0
	if cpu.AVX2 {
		done = len(dst) &^ 31
		lowBytesAVX2(dst[:done], rows[:done])
	}
	lowBytesGo(dst[done:], rows[done:])
}

//go:noescape
func compareNamesAVX2(names *[65]uint32) (less, greater uint64)

func compareNames(names *[65]uint32) (less, greater uint64) {
	if cpu.AVX2 {
		return compareNamesAVX2(names)
	}
	return compareNamesGo(names)
}

//go:noescape
func distributeAMD64(toItems, toKeys, items, keys, next []uint32, shift uint)

func distribute(toItems, toKeys, items, keys, next []uint32, shift uint) {
	if cpu.AVX2 {
		distributeAMD64(toItems, toKeys, items, keys, next, shift)
		return
	}
	distributeGo(toItems, toKeys, items, keys, next, shift)
}
