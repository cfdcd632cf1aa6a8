//go:build !amd64 || purego

package bwt

func appendRows(rows []uint32, n int, counts *[256]uint32, runs []uint32) (newN, used int) {
	return appendRowsGo(rows, n, counts, runs)
}

func advance(w *walker, left int) (newLeft int, stopped uint32) { return advanceGo(w, left) }

func sortFew(items, keys []uint32) { sortFewGo(items, keys) }
