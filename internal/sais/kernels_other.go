//go:build !amd64 || purego

package sais

func sortFew(items, keys []uint32) {
	sortFewGo(items, keys)
}

func compareBytes(text *[65]byte) (less, greater uint64) {
	return compareBytesGo(text)
}

func listBits(dst []uint32, words []uint64, first, step uint32) {
	listBitsGo(dst, words, first, step)
}

func numberShort(b *phraseBook, offsets []uint32, i int, count uint32) (newI int, newCount uint32) {
	return numberShortGo(b, offsets, i, count)
}

func findDue(r *refiner, batch []uint32) uint64 {
	return findDueGo(r, batch)
}

func fetchRanks(r *refiner, start uint32) (size int) {
	return fetchRanksGo(r, start)
}

func storeRanks(r *refiner, start uint32, size int) {
	storeRanksGo(r, start, size)
}

func pickRows(batch *rowBatch, rows []uint32, lowest, highest int) int {
	return pickRowsGo(batch, rows, lowest, highest)
}

func placeRows(in *inducer, batch []uint32, step int) {
	placeRowsGo(in, batch, step)
}

func lowBytes(dst []byte, rows []uint32) {
	lowBytesGo(dst, rows)
}

func compareNames(names *[65]uint32) (less, greater uint64) {
	return compareNamesGo(names)
}

func distribute(toItems, toKeys, items, keys, next []uint32, shift uint) {
	distributeGo(toItems, toKeys, items, keys, next, shift)
}
