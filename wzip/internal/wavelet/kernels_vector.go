//go:build (amd64 || arm64) && !purego

package wavelet

import "github.com/bzip2/bzip2/internal/base/bitstate"

// The assembly sees only this package's names.
const maxPut = bitstate.MaxPut //nolint:unused // the assembly of putGammas uses it

type bitTail bitstate.Tail

// What both architectures' assembly assumes. An index that is not 0 does not compile.
func _() {
	var equal [1]struct{}
	_ = equal[copyLen-64]         // COPY_RUN moves so many bytes at a time
	_ = equal[lookupsPerWindow-5] // scanGammas is unrolled
	_ = equal[countShift-8]       // TAKE knows the bytes of a gammaEntry
	_ = equal[sumShift-16]
	_ = equal[runsShift-24]
}
