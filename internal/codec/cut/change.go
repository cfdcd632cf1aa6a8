package cut

import (
	"math"

	"github.com/bzip2/bzip2/internal/base/cpu"
	"github.com/bzip2/bzip2/internal/codec/tables"
)

// Where one kind of data gives way to another, the bytes' frequencies nearly
// always change too. Those are far cheaper to weigh than a block's size, so they
// suggest the cuts that a plan then tries.

// A changeFinder is the scratch memory for that.
type changeFinder struct {
	before [][256]uint32 // the counts of the bytes up to each place
	values []byte        // those that occur
}

const (
	maxPlaces = 64
	zoom      = 8 // closer places for each first one, around the best of those
)

// sharpestChange returns about the place where a cut most lowers the entropy of
// data's bytes, and by how much, in 1/perWhole. The first places that it tries are
// step or more apart, so data must have twice as many bytes.
func (f *changeFinder) sharpestChange(data []byte, step int) (at, change int) {
	places := min(len(data)/step, maxPlaces)
	place := func(i int) int { return i * len(data) / places }
	if places >= len(f.before) {
		f.before = make([][256]uint32, min(4*places, maxPlaces)+1)
	}
	for i := range places {
		f.before[i+1] = f.before[i]
		cpu.CountBytes(&f.before[i+1], data[place(i):place(i+1)])
	}
	all := &f.before[places]
	f.values = f.values[:0]
	for b, count := range all {
		if count > 0 {
			f.values = append(f.values, byte(b))
		}
	}

	best, least := 0, int64(math.MaxInt64)
	for i := 1; i < places; i++ {
		if entropy := f.entropy(&f.before[i], all, place(i), len(data)); entropy < least {
			best, least = i, entropy
		}
	}
	at = place(best)
	before, stride := f.before[best-1], len(data)/places/zoom
	for cut := place(best-1) + stride; cut < place(best+1); cut += stride {
		cpu.CountBytes(&before, data[cut-stride:cut])
		if entropy := f.entropy(&before, all, cut, len(data)); entropy < least && min(cut, len(data)-cut) >= step {
			at, least = cut, entropy
		}
	}
	whole := f.entropy(all, all, len(data), len(data))
	return at, int(max(whole-least, 0) * perWhole / max(whole, 1))
}

// entropy returns the total entropy of both sides of a cut in n bytes, in the unit of
// [tables.WeightedLog].
func (f *changeFinder) entropy(before, all *[256]uint32, cut, n int) int64 {
	entropy := tables.WeightedLog(uint32(cut)) + tables.WeightedLog(uint32(n-cut))
	for _, b := range f.values {
		entropy -= tables.WeightedLog(before[b]) + tables.WeightedLog(all[b]-before[b])
	}
	return entropy
}
