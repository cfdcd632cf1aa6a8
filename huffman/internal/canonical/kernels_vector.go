//go:build (amd64 || arm64) && !purego

package canonical

import "github.com/bzip2/bzip2/internal/cpu"

type cpuKernels struct{ goKernels }

//go:noescape
func lookUpAsm(dst []uint16, n int, buf []byte, pos int64, tables []Table, spans []Span) (newN int, newPos int64)

func (k cpuKernels) lookUp(dst []uint16, n int, buf []byte, pos int64, tables []Table, spans []Span) (newN int, newPos int64) {
	if cpu.Vector {
		return lookUpAsm(dst, n, buf, pos, tables, spans)
	}
	return k.goKernels.lookUp(dst, n, buf, pos, tables, spans)
}
