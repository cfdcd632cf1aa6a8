//go:build !purego

package huffman

import "github.com/bzip2/bzip2/internal/cpu"

// lookUpAVX2 is lookUpGo. It needs n < count ≤ len(dst)-entrySymbols,
// len(table) == 1<<width, and eight bytes of buf from pos on.
//
//go:noescape
func lookUpAVX2(dst []uint16, n, count int, buf []byte, pos int64, table []entry, width uint) (newN int, newPos int64)

func lookUp(dst []uint16, n, count int, buf []byte, pos int64, table []entry, width uint) (int, int64) {
	if cpu.AVX2 && int(pos>>3)+8 <= len(buf) {
		return lookUpAVX2(dst, n, count, buf, pos, table, width)
	}
	return lookUpGo(dst, n, count, buf, pos, table, width)
}
