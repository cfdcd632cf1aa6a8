package header

import (
	"bytes"
	"cmp"
	"errors"

	"github.com/bzip2/bzip2"
)

// Two units of zeros end an archive, and GNU tar stops at the first. So it loses, with
// no error, an archive that cat has appended, and all members from a wiped header on.

var (
	errAfterEnd    = errors.New("bztar: more members follow the archive's end marker: archives were joined, or a header was wiped")
	errWipedHeader = errors.New("bztar: the last member has zeros in place of its header")
)

// Finish reads the rest of the source, after Next has returned io.EOF. It returns the
// source's failure, or else an error if a member lies past the end marker, or else
// bzip2.ErrTrailingData if the source ends with that.
func (r *Reader) Finish() error {
	var hidden error
	var b [UnitSize]byte
	markerIsWhole := false
	zeros := 0 // units in a row
	for count := 0; ; count++ {
		_, err := r.fill(b[:])
		switch {
		case err == errCutOff:
			return hidden
		case err == bzip2.ErrTrailingData:
			return cmp.Or(hidden, err)
		case err != nil:
			return err
		case bytes.Equal(b[:], zeroUnit[:]):
			zeros++
			markerIsWhole = markerIsWhole || count == 0
		case IsHeader(b[:]):
			zeros, hidden = 0, errAfterEnd
		default:
			zeros = 0
		}
		if !markerIsWhole && zeros == 2 { // data lies between half a marker and a whole one
			hidden = cmp.Or(hidden, errWipedHeader)
		}
	}
}

// HidesMembers reports whether err wraps that of Finish for members past the end marker.
// The source was then sound to its end.
func HidesMembers(err error) bool {
	return errors.Is(err, errAfterEnd) || errors.Is(err, errWipedHeader)
}
