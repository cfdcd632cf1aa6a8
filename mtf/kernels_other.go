//go:build !amd64 || purego

package mtf

func decodeRuns(d *Decoder, dst []uint32, src []uint16) (runs, used int) {
	return decodeRunsGo(d, dst, src)
}

func findChanges(changes *[chunkSize + changeSlack]uint32, chunk []byte, previous byte, start uint32) int {
	return findChangesGo(changes, chunk, previous, start)
}

func rankChanges(e *encoder, ranks *[chunkSize]byte, changes []uint32) int {
	return rankChangesGo(e, ranks, changes)
}
