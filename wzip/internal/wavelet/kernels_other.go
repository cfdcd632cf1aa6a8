//go:build !amd64 || purego

package wavelet

import "github.com/bzip2/bzip2/internal/bitstate"

func findRuns(dst []uint32, column []byte) int { return findRunsGo(dst, column) }

func deal(d *dealer, end int) { dealGo(d, end) }

func interleave(dst, src []byte, second int, short []byte, long []uint32) {
	interleaveGo(dst, src, second, short, long)
}

func putGammas(buf []byte, tail bitstate.Tail, edges []uint32) ([]byte, bitstate.Tail) {
	return putGammasGo(buf, tail, edges)
}

func scanGammas(s *gammaScan, table *gammaLookup) { scanGammasGo(s, table) }
