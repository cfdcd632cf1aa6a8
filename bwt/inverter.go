package bwt

import (
	"errors"

	"github.com/bzip2/bzip2/bwt/internal/lf"
)

// An Inverter undoes the transform of a column that arrives piece by piece, as
// runs of equal bytes. That is how a decoder has it, and taking it so saves a
// pass over the data. The zero value is empty and takes up to 16 MiB.
type Inverter struct{ table lf.Table }

var (
	errLimit     = errors.New("bwt: limit is outside 0 to 16 MiB")
	errPastLimit = errors.New("bwt: column is longer than the limit")
)

// Reset empties v and lets its column grow to limit bytes, at most 16 MiB.
// Memory is taken as the column grows.
func (v *Inverter) Reset(limit int) error {
	if limit < 0 || limit > maxLen {
		v.table.Reset(0)
		return errLimit
	}
	v.table.Reset(limit)
	return nil
}

// Grow takes the memory for a column of n bytes at once, or for the limit if that
// is less.
func (v *Inverter) Grow(n int) { v.table.Reserve(n) }

// SetColumn replaces the column by a whole one of at most 16 MiB, whatever the limit.
func (v *Inverter) SetColumn(column []byte) error {
	if len(column) > maxLen {
		return errTooLong
	}
	v.table.SetColumn(column)
	return nil
}

// Len returns the length of the column so far.
func (v *Inverter) Len() int { return v.table.Len() }

// AppendRuns adds runs, each length<<8 | byte, to the column and returns how
// many it took. It stops with an error before one that would pass the limit.
func (v *Inverter) AppendRuns(runs []uint32) (int, error) {
	if taken := v.table.AppendRuns(runs); taken < len(runs) {
		return taken, errPastLimit
	}
	return len(runs), nil
}

// Invert writes the text whose transform is the column to dst[:v.Len()].
//
// A column may be the transform of no text, in which case the LF mapping comes
// back to the origin early. The result is then, as in bzip2, that cycle repeated
// to the column's length.
func (v *Inverter) Invert(dst []byte, origin int) error {
	n := v.Len()
	switch {
	case len(dst) < n:
		return errShortBuffer
	case origin < 0 || origin >= max(n, 1):
		return errOrigin
	case n > 0:
		v.table.Invert(dst, origin)
	}
	return nil
}

// SampleRows sets rows[k] to the row of the rotation that starts at position k*spacing
// of the text. It returns the length of the origin's cycle, up to which it samples:
// v.Len(), or less if the text repeats a shorter one.
func (v *Inverter) SampleRows(rows []uint32, origin, spacing int) (period int, err error) {
	n := v.Len()
	switch {
	case origin < 0 || origin >= n:
		return 0, errOrigin
	case spacing < 1 || len(rows) <= (n-1)/spacing:
		return 0, errShortBuffer
	}
	return v.table.SampleRows(rows, origin, spacing), nil
}
