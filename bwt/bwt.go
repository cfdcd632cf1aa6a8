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
// Following such steps from the origin spells the text backwards.
//
// The text is a cycle, as in bzip2: there is no end marker. Sorting takes time
// linear in its length whatever it holds; sort.go explains how.
package bwt

import (
	"bytes"
	"errors"
)

// maxLen lets a row number and a byte share 32 bits.
const maxLen = 1 << 24

var (
	errTooLong     = errors.New("bwt: input is longer than 16 MiB")
	errShortBuffer = errors.New("bwt: destination too short")
	errOrigin      = errors.New("bwt: origin is not a row")
)

// A Transformer holds scratch memory from call to call: about 8 bytes per byte
// of input for Forward, and 5 for Inverse. The zero value is ready to use.
type Transformer struct {
	sorter   sorter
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
	if err := checkSizes(dst, src); err != nil || len(src) == 0 {
		return 0, err
	}
	// A text that repeats a shorter one has the same rows, each several times.
	// Sorting only that root means that no two rotations are equal.
	root := rootLen(src)
	origin = t.sorter.transform(dst[:root], src[:root])
	copies := len(src) / root
	if copies > 1 {
		for row := root - 1; row >= 0; row-- {
			rows := dst[row*copies:][:copies]
			rows[0] = dst[row]
			repeat(rows, 1)
		}
	}
	return origin * copies, nil
}

// Inverse reverses Forward, writing to dst[:len(src)], which may be src itself.
// Any src is safe: see [Inverter.Invert].
func (t *Transformer) Inverse(dst, src []byte, origin int) error {
	if err := checkSizes(dst, src); err != nil {
		return err
	}
	t.inverter.setColumn(src)
	return t.inverter.Invert(dst, origin)
}

// rootLen returns the length of the shortest text of which s is whole copies.
func rootLen(s []byte) int {
	root := len(s)
	for rest, factor := root, 2; rest > 1; factor++ {
		if factor*factor > rest {
			factor = rest
		}
		for ; rest%factor == 0; rest /= factor {
			if part := root / factor; bytes.Equal(s[:root-part], s[part:root]) {
				root = part
			}
		}
	}
	return root
}

// repeat fills s with copies of its first period elements.
func repeat[T symbol](s []T, period int) {
	for period < len(s) {
		period += copy(s[period:], s[:period])
	}
}

// resize returns a slice of length n with any contents, reusing s if it can.
// It leaves a little slack, because successive blocks differ by a few bytes.
func resize[T byte | uint32 | uint64 | segment | slot](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n, n+n/1024)
	}
	return s[:n]
}

// bit turns a condition into a number without a branch.
func bit(condition bool) uint32 {
	if condition {
		return 1
	}
	return 0
}
