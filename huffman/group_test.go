package huffman

import (
	"errors"
	"io"
	"slices"
	"testing"

	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/huffman/internal/canonical"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// The bits are those of an Encoder for each group, and they decode in any portions of
// input and output.
func TestGroups(t *testing.T) {
	var (
		e GroupEncoder
		d GroupDecoder
	)
	for seed := range uint64(200) {
		r := testenv.Rand(seed)
		lengths := make([][]uint8, 1+r.IntN(8))
		for i := range lengths {
			freq := make([]uint32, 1+r.IntN(300))
			for s := range freq {
				freq[s] = 1 + r.Uint32N(1<<r.IntN(16))
			}
			lengths[i] = make([]uint8, len(freq))
			testenv.NoErr(t, Lengths(lengths[i], freq, maxLength))
		}
		groupSize := 1 + r.IntN(1<<r.IntN(17))
		message := make([]uint16, r.IntN(1<<r.IntN(18)))
		var (
			selectors []uint8
			want, got bitio.Writer
		)
		encoders := make([]Encoder, len(lengths))
		for i := range encoders {
			testenv.NoErr(t, encoders[i].Reset(lengths[i]))
		}
		for group := range slices.Chunk(message, groupSize) {
			selector := r.IntN(len(lengths))
			for i := range group {
				group[i] = uint16(r.IntN(len(lengths[selector])))
			}
			selectors = append(selectors, uint8(selector))
			testenv.NoErr(t, encoders[selector].Encode(&want, group))
		}
		testenv.NoErr(t, e.Reset(lengths))
		testenv.NoErr(t, e.Encode(&got, message, selectors, groupSize))
		testenv.SameBytes(t, got.Bytes(), want.Bytes())

		testenv.NoErr(t, d.Reset(lengths, selectors, groupSize, -1))
		var in bitio.Reader
		decoded, portion := make([]uint16, len(message)), 1<<r.IntN(18)
		for n, arrived := 0, 0; n < len(message); {
			read, err := d.Decode(decoded[n:], &in, min(1+r.IntN(portion), len(message)-n))
			n += read
			if err == io.ErrUnexpectedEOF && arrived < len(want.Bytes()) {
				arrived = min(arrived+1+r.IntN(portion), len(want.Bytes()))
				err = in.Reset(want.Bytes()[:arrived], in.Offset())
			}
			testenv.NoErr(t, err)
		}
		testenv.SameElements(t, "symbols", decoded, message)
	}
}

func TestGroupErrors(t *testing.T) {
	var (
		e GroupEncoder
		d GroupDecoder
		w bitio.Writer
		r bitio.Reader
	)
	codes := [][]uint8{{1, 1}, {1, 2, 0, 2}}
	decodeErr := func(count int) error { _, err := d.Decode(make([]uint16, 8), &r, count); return err }
	for i, c := range []struct{ got, want error }{
		{e.Encode(&w, []uint16{0}, []uint8{0}, 1), errSelector},
		{e.Reset(codes), nil},
		{e.Encode(&w, []uint16{0}, []uint8{0}, 0), errGroupSize},
		{e.Encode(&w, []uint16{0}, []uint8{0}, maxGroupSize+1), errGroupSize},
		{e.Encode(&w, []uint16{0}, []uint8{2}, 1), errSelector},
		{e.Encode(&w, []uint16{0, 1}, []uint8{0}, 1), errFewSelectors},
		{e.Encode(&w, []uint16{0, 1, 0, 1, 2}, []uint8{0}, 5), canonical.ErrNoCode},
		{e.Encode(&w, []uint16{0, 0, 2, 0, 0}, []uint8{1}, 5), canonical.ErrNoCode},
		{e.Reset([][]uint8{{1}, {1, 1, 1}}), canonical.ErrOversubscribed},
		{e.Encode(&w, []uint16{0}, []uint8{0}, 1), errSelector},
		{r.Reset(make([]byte, 20), 0), nil},
		{decodeErr(1), errFewSelectors},
		{d.Reset(codes, []uint8{0}, 0, -1), errGroupSize},
		{d.Reset(codes, []uint8{0, 2}, 1, -1), errSelector},
		{d.Reset([][]uint8{{maxLength + 1}}, []uint8{0}, 1, -1), canonical.ErrLength},
		{decodeErr(1), errFewSelectors},
		{d.Reset(codes, []uint8{0, 1}, 2, -1), nil},
		{decodeErr(9), errShortBuffer},
		{decodeErr(3), nil},
		{decodeErr(2), errFewSelectors},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("call %d: got %v, want %v", i, c.got, c.want)
		}
	}
}
