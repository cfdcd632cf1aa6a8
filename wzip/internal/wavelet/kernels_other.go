//go:build !amd64 || purego

package wavelet

func findRuns(dst []uint32, column []byte) int { return findRunsGo(dst, column) }

func deal(d *dealer, end int) { dealGo(d, end) }

func interleave(dst, src []byte, second int, short []byte, long []uint32) {
	interleaveGo(dst, src, second, short, long)
}
