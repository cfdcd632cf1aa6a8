// Package bwt computes the Burrows–Wheeler transform and its inverse.
//
// Write down every rotation of a text and sort them. The transform is the last
// column, together with the row of the text itself, its origin:
//
//	abana n
//	anaba n
//	anana b
//	banan a   origin 3
//	naban a
//	nanab a
//
// Each row's last byte is the one that comes before its first. Rows that start
// alike lie together, and in real data the same context tends to follow the
// same byte, so the column is full of repeats that later stages can squeeze.
//
// Nothing is lost. Move a row's last byte to its front and you have another
// row, and rows that end in the same byte keep their order when so moved. The
// k-th 'a' of the last column thus leads to the k-th row that starts with 'a'.
// That is the LF mapping, and following it from the origin spells the text
// backwards.
//
// The text is a cycle, as in bzip2: there is no end marker. Sorting takes time
// linear in its length whatever it holds, and less the more it repeats itself.
// So does the inverse. internal/sais and internal/lf explain how.
package bwt

import (
	"errors"

	"github.com/bzip2/bzip2/bwt/internal/lf"
	"github.com/bzip2/bzip2/bwt/internal/sais"
)

const maxLen = lf.MaxLen

var (
	errTooLong     = errors.New("bwt: input is longer than 16 MiB")
	errShortBuffer = errors.New("bwt: destination too short")
	errOrigin      = errors.New("bwt: origin is not a row")
)

// A Transformer holds scratch memory from call to call: about 8 bytes per byte
// of input for Forward, and 5 for Inverse. The zero value is ready to use.
type Transformer struct {
	sorter   sais.Sorter
	inverter Inverter
}

func checkSizes(dst, src []byte) error {
	if len(src) > maxLen {
		return errTooLong
	}
	if len(dst) < len(src) {
		return errShortBuffer
	}
	return nil
}

// Forward writes the transform of src, at most 16 MiB, to dst[:len(src)] and
// returns the origin. dst may be src itself. Where several rows equal src, the
// origin is the first.
func (t *Transformer) Forward(dst, src []byte) (origin int, err error) {
	if err := checkSizes(dst, src); err != nil {
		return 0, err
	}
	return t.sorter.Transform(dst, nil, src), nil
}

// Grow takes the memory for Forward of up to n bytes at once. That saves taking it
// again and again for texts of growing lengths.
func (t *Transformer) Grow(n int) { t.sorter.Reserve(min(max(n, 0), maxLen)) }

// AppendAlphabet appends, ascending, the byte values in the text of the last Forward or
// ForwardPositions that succeeded. The sort has counted them, so this reads no text.
func (t *Transformer) AppendAlphabet(dst []byte) []byte { return t.sorter.AppendAlphabet(dst) }

// ForwardPositions is like [Transformer.Forward], and also sets positions[i] to the
// position in src at which the rotation in row i starts: the suffix array of the cycle.
// Equal rotations are in the order of their positions. On repetitive text it takes
// longer than Forward.
func (t *Transformer) ForwardPositions(dst []byte, positions []uint32, src []byte) (origin int, err error) {
	if err := checkSizes(dst, src); err != nil {
		return 0, err
	}
	if len(positions) < len(src) {
		return 0, errShortBuffer
	}
	return t.sorter.Transform(dst, positions, src), nil
}

// Inverse reverses Forward, writing to dst[:len(src)], which may be src itself.
// Any src is safe: see [Inverter.Invert].
func (t *Transformer) Inverse(dst, src []byte, origin int) error {
	if err := checkSizes(dst, src); err != nil {
		return err
	}
	if err := t.inverter.SetColumn(src); err != nil {
		return err
	}
	return t.inverter.Invert(dst, origin)
}
