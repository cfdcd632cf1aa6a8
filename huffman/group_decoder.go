package huffman

import (
	"slices"

	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/huffman/internal/canonical"
	"github.com/bzip2/bzip2/internal/base/bitstate"
)

// A GroupDecoder reads what a [GroupEncoder] writes. The zero value has no selectors.
type GroupDecoder struct {
	tables    []canonical.Table // by selector
	groups    []int64           // by selector: how many have it
	selectors []uint8           // from the current group on
	groupSize int
	done      int // the symbols of the current group that have been read
	spans     []canonical.Span
}

// Reset starts a message whose groups have groupSize symbols each, 1 to 65,536. In
// group g, symbol s is lengths[selectors[g]][s] bits long. The codes and stop are as for
// [Decoder.Reset]. d refers to selectors until the next Reset.
func (d *GroupDecoder) Reset(lengths [][]uint8, selectors []uint8, groupSize, stop int) error {
	d.selectors, d.groupSize, d.done = nil, groupSize, 0
	if groupSize < 1 || groupSize > maxGroupSize {
		return errGroupSize
	}
	lengths = lengths[:min(len(lengths), maxCodes)]
	d.tables = slices.Grow(d.tables[:0], len(lengths))[:len(lengths)]
	d.groups = slices.Grow(d.groups[:0], len(lengths))[:len(lengths)]
	groups := d.groups
	clear(groups)
	for _, selector := range selectors {
		if int(selector) >= len(groups) {
			return errSelector
		}
		groups[selector]++
	}
	for selector, count := range groups {
		if count == 0 {
			continue
		}
		expected := min(count*int64(groupSize), manySymbols)
		if err := d.tables[selector].Reset(lengths[selector], stop, int(expected)); err != nil {
			return err
		}
	}
	d.selectors = selectors
	return nil
}

// Decode is like [Decoder.Decode], and goes on from the last call. It fails at a
// symbol for which no selector is left.
func (d *GroupDecoder) Decode(dst []uint16, r *bitio.Reader, count int) (int, error) {
	if count < 0 || count > len(dst) {
		return 0, errShortBuffer
	}
	for n := 0; n < count; {
		if len(d.selectors) == 0 {
			return n, errFewSelectors
		}
		// A symbol takes a bit or more. Listing no more spans than r can fill keeps a
		// call short when input trickles in.
		d.listSpans(min(count-n, int(min(r.Len()+1, symbolsPerCall))))
		read, stopped, err := canonical.Decode(dst[n:], (*bitstate.Reader)(r), d.tables, d.spans)
		n += read
		d.selectors = d.selectors[(d.done+read)/d.groupSize:]
		d.done = (d.done + read) % d.groupSize
		if stopped || err != nil {
			return n, err
		}
	}
	return count, nil
}

// listSpans lists a span for each run of equal selectors, for the next count symbols.
func (d *GroupDecoder) listSpans(count int) {
	groups := (d.done + count + d.groupSize - 1) / d.groupSize
	selectors := d.selectors[:min(groups, len(d.selectors))]
	spans := slices.Grow(d.spans[:0], len(selectors))[:len(selectors)]
	last, previous, end := 0, selectors[0], int32(-d.done)
	for _, selector := range selectors {
		// Whether a new span starts cannot be predicted, so this adds one without a branch.
		last += (int(selector^previous) + 255) >> 8
		end += int32(d.groupSize)
		spans[last] = canonical.Span{End: end, Table: int32(selector)}
		previous = selector
	}
	spans[last].End = min(end, int32(count))
	d.spans = spans[:last+1]
}
