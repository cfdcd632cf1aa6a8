package salvage

import (
	"io"

	"github.com/bzip2/bzip2/internal/seek"
	tarheader "github.com/bzip2/bzip2/internal/tar/header"
)

func startsWithHeader(run *io.SectionReader, at int64) bool {
	unit := make([]byte, tarheader.UnitSize)
	n, _ := run.ReadAt(unit, at) // the search that follows meets the same error
	return tarheader.IsHeader(unit[:n])
}

// isEmptyArchive reports whether run is an end marker, and then only zeros.
func isEmptyArchive(run *io.SectionReader) bool {
	nonzero, err := seek.SizeWithoutZeros(run, run.Size())
	return err == nil && nonzero == 0 && run.Size() >= tarheader.UnitSize
}

// findHeader returns the offset of the first header at or after from, or else the run's size.
func findHeader(run *io.SectionReader, from int64) (int64, error) {
	const step = 8 << 10
	window := make([]byte, step+tarheader.UnitSize-1)
	for ; from < run.Size(); from += step {
		n, err := run.ReadAt(window, from)
		if err != nil && err != io.EOF {
			return 0, err
		}
		for i := range min(n, step) {
			if tarheader.IsHeader(window[i:n]) {
				return from + int64(i), nil
			}
		}
	}
	return run.Size(), nil
}
