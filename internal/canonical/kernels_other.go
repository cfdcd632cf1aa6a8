//go:build !amd64 || purego

package huffman

func lookUp(dst []uint16, n, count int, buf []byte, pos int64, table []entry, width uint) (int, int64) {
	return lookUpGo(dst, n, count, buf, pos, table, width)
}
