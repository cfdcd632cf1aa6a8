package salvage

import (
	"bytes"
	"io"

	tarheader "github.com/bzip2/bzip2/internal/tar/header"
)

func startsWithHeader(run *io.SectionReader, at int64) bool {
	unit := make([]byte, tarheader.UnitSize)
	n, _ := run.ReadAt(unit, at) // the search that follows meets the same error
	return tarheader.IsHeader(unit[:n])
}

// isEmptyArchive reports whether run is an end marker, and then only zeros.
func isEmptyArchive(run *io.SectionReader) bool {
	piece := make([]byte, 8<<10)
	for at := int64(0); ; at += int64(len(piece)) {
		n, err := run.ReadAt(piece, at)
		if bytes.Count(piece[:n], []byte{0}) < n {
			return false
		}
		if err != nil {
			return err == io.EOF && run.Size() >= tarheader.UnitSize
		}
	}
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
