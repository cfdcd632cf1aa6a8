//go:build !amd64 || purego

package mtf

func parseRuns(d *Decoder, runs []uint32, src []uint16) (last, used int) {
	return parseRunsGo(d, runs, src)
}

func arrange(list *[256]byte, alphabet []byte) { copy(list[:], alphabet) }

func unrank(list *[256]byte, runs []uint32) { unrankGo(list, runs) }

func findChanges(changes *[chunkSize + changeSlack]uint32, chunk []byte, previous byte, start uint32) int {
	return findChangesGo(changes, chunk, previous, start)
}

func rankChanges(e *encoder, ranks *[chunkSize]byte, changes []uint32) int {
	return rankChangesGo(e, ranks, changes)
}
