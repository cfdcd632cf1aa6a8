//go:build (amd64 || arm64) && !purego

package canonical

import (
	"unsafe"

	"github.com/bzip2/bzip2/internal/base/bitstate"
	"github.com/bzip2/bzip2/internal/base/cpu"
)

type cpuKernels struct{ goKernels }

//go:noescape
func lookUpAsm(dst []uint16, n int, buf []byte, pos int64, tables []Table, spans []Span) (newN int, newPos int64)

func (k cpuKernels) lookUp(dst []uint16, n int, buf []byte, pos int64, tables []Table, spans []Span) (newN int, newPos int64) {
	if cpu.Vector {
		return lookUpAsm(dst, n, buf, pos, tables, spans)
	}
	return k.goKernels.lookUp(dst, n, buf, pos, tables, spans)
}

// What the assembly assumes. An index that is not 0 does not compile.
func _() {
	var equal [1]struct{}
	_ = equal[codesPerStore-5]
	_ = equal[bitstate.MaxPut-56]
	_ = equal[entrySymbols-4]
	_ = equal[lookups-5]
	_ = equal[unsafe.Sizeof(Span{})-8]
}

//go:noescape
func putCodesAsm(out *output, buf []byte, codes []Code, symbols []uint16) (done int)

func (k cpuKernels) putCodes(out *output, buf []byte, codes []Code, symbols []uint16) (done int) {
	if cpu.Vector {
		return putCodesAsm(out, buf, codes, symbols)
	}
	return k.goKernels.putCodes(out, buf, codes, symbols)
}
