package bwt

import (
	"errors"

	"github.com/bzip2/bzip2/bwt/internal/lf"
)

// An Inverter undoes the transform of a column that arrives piece by piece, as
// runs of equal bytes. That is how a decoder has it, and taking it so saves a
// pass over the data, and most of the work if the runs are long. The zero value is empty and takes up to 16 MiB.
type Inverter struct{ table lf.Table }

var (
	errLimit     = errors.New("bwt: limit is outside 0 to 16 MiB")
	errSpacing   = errors.New("bwt: spacing is below 1")
	errPastLimit = errors.New("bwt: column is longer than the limit")
)

// Reset empties v and lets its column grow to limit bytes, at most 16 MiB.
// Memory is taken as the column grows, in a few large steps towards the limit.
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
	taken := v.table.AppendRuns(runs)
	if taken < len(runs) {
		return taken, errPastLimit
	}
	return taken, nil
}

// Invert writes the text whose transform is the column to dst[:v.Len()].
//
// A column may be the transform of no text, in which case the LF mapping comes
// back to the origin early. The result is then, as in bzip2, that cycle repeated
// to the column's length.
func (v *Inverter) Invert(dst []byte, origin int) error {
	_, err := v.invert(dst, origin, nil, 0)
	return err
}

// InvertSampled is like [Inverter.Invert], and also samples the inverse suffix array, as
// an FM-index needs it: rows[k] becomes the row of the rotation that starts at position
// k*spacing. rows needs an element for each such position below v.Len().
//
// It returns the length of the origin's cycle, which is less than v.Len() for a text
// such as "abab". Only the rows[k] with k*spacing < period are set.
func (v *Inverter) InvertSampled(dst []byte, origin int, rows []uint32, spacing int) (period int, err error) {
	if spacing < 1 {
		return 0, errSpacing
	}
	if v.Len() > 0 && len(rows) <= (v.Len()-1)/spacing {
		return 0, errShortBuffer
	}
	return v.invert(dst, origin, rows, spacing)
}

func (v *Inverter) invert(dst []byte, origin int, rows []uint32, spacing int) (period int, err error) {
	n := v.Len()
	switch {
	case len(dst) < n:
		return 0, errShortBuffer
	case origin < 0 || origin >= max(n, 1):
		return 0, errOrigin
	case n == 0:
		return 0, nil
	}
	return v.table.Invert(dst, origin, rows, spacing), nil
}
