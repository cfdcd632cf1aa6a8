//go:build !purego

package bwt

import "github.com/bzip2/bzip2/internal/cpu"

// Each kernel takes the arguments of its twin, whose name ends in Go.

//go:noescape
func appendRowsAVX2(rows []uint32, n int, counts *[256]uint32, runs []uint32) (newN, used int)

func appendRows(rows []uint32, n int, counts *[256]uint32, runs []uint32) (newN, used int) {
	if cpu.AVX2 {
		return appendRowsAVX2(rows, n, counts, runs)
	}
	return appendRowsGo(rows, n, counts, runs)
}

// advanceAMD64 checks no bounds: firstRow[b] plus a count of earlier b's is a row.
//
//go:noescape
func advanceAMD64(w *walker, left int) (newLeft int, stopped uint32)

func advance(w *walker, left int) (newLeft int, stopped uint32) {
	if cpu.AVX2 {
		return advanceAMD64(w, left)
	}
	return advanceGo(w, left)
}

//go:noescape
func sortFewAVX2(items, keys []uint32)

func sortFew(items, keys []uint32) {
	if cpu.AVX2 {
		sortFewAVX2(items, keys)
		return
	}
	sortFewGo(items, keys)
}
