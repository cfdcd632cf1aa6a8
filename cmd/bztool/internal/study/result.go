// Package study repeats the experiments of Ahmad Mahir Sadaldin Othman's thesis
// "Lossless File Compression with bzip2" (2022), which varies the constants that the
// format fixes.
//
// Most variants are not valid bzip2, so they are counted and never written. The
// blocks are real ones, of level 9, and unless an experiment says otherwise the
// tables come from a model of bzip2's own search that gives its size to the byte.
//
// The JSON names are those of "bztool study --json", and must not change.
package study

import (
	"github.com/bzip2/bzip2/internal/codec/tables"
)

// The settings that are tried. The first are percentages of a file.
var (
	prefixes   = [...]int{1, 2, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100}
	groupSizes = [...]int{30, 40, tables.GroupSize, 70, 100, 150, 200, 300, 500, 1000, maxGroupSize}

	shrinkingGroups = [referencePasses]int{800, 200, 100, tables.GroupSize}
)

const maxPasses = 7

// A Result holds exact counts for one file. Where it gives the bits of a
// variant, they are those of the whole compressed file before its last byte is
// padded.
type Result struct {
	Name string `json:"name"`
	Size int64  `json:"size"`

	Searches Searches `json:"searches"`

	Prefixes   [len(prefixes)]Prefix `json:"prefixes"`
	ByteCounts [256]int64            `json:"byte_counts"` // going into the transform
	RankCounts [256]int64            `json:"rank_counts"` // coming out of move-to-front

	WithoutZeroRuns int64 `json:"without_zero_runs_bits"`

	// These two use six tables even in the small blocks where bzip2 uses fewer.
	GroupsPerTable [tables.MaxTables]int64 `json:"groups_per_table"`
	SelectorCodes  SelectorCodes           `json:"selector_codes"`

	TableCounts [maxTables]Variant       `json:"table_counts"` // with binary selectors
	Passes      [maxPasses]Variant       `json:"passes"`
	GroupSizes  [len(groupSizes)]Variant `json:"group_sizes"`
	LengthCodes LengthCodes              `json:"length_codes"`
	Starts      Starts                   `json:"starts"`
}

// Searches are the sizes of valid files.
type Searches struct {
	Bzip2   int64 `json:"bzip2_bits"`
	Default int64 `json:"default_bits"`

	// The higher efforts' searches for tables, in bzip2's blocks.
	BetterTables int64 `json:"better_tables_bits"`
	BestTables   int64 `json:"best_tables_bits"`

	// Those efforts also cut blocks short, so their whole sizes are run, not modelled.
	Better int64 `json:"better_bytes"`
	Best   int64 `json:"best_bytes"`
}

// A Prefix describes the transform of the start of a file.
type Prefix struct {
	Percent int   `json:"percent"`
	Bytes   int64 `json:"bytes"` // in the last columns of its blocks
	Runs    int64 `json:"runs"`  // of equal bytes there
}

// A Variant is the size that one setting gives.
type Variant struct {
	Setting int   `json:"setting"`
	Bits    int64 `json:"bits"`
}

// SelectorCodes are the sizes of the selectors alone.
type SelectorCodes struct {
	Selectors   int64 `json:"selectors"`
	Unary       int64 `json:"unary_bits"`
	Binary      int64 `json:"binary_bits"`
	MoveToFront int64 `json:"move_to_front_bits"`
	Default     int64 `json:"default_bits"` // of our own search's selectors
}

// LengthCodes are the sizes of the stored tables alone.
type LengthCodes struct {
	Steps   [longestCode]int64 `json:"steps"` // how many there are of each size
	Bzip2   int64              `json:"bzip2_bits"`
	Signed  int64              `json:"signed_bits"`
	Default int64              `json:"default_bits"` // of our own search's tables
}

// Starts are the sizes after four passes that start otherwise than bzip2's.
type Starts struct {
	Ranks          int64 `json:"ranks_bits"`
	BandsShrinking int64 `json:"bands_shrinking_bits"`
	RanksShrinking int64 `json:"ranks_shrinking_bits"`
}

func newResult(name string) *Result {
	r := &Result{Name: name}
	for i, percent := range prefixes {
		r.Prefixes[i].Percent = percent
	}
	for i := range r.TableCounts {
		r.TableCounts[i].Setting = i + 1
	}
	for i := range r.Passes {
		r.Passes[i].Setting = i + 1
	}
	for i, size := range groupSizes {
		r.GroupSizes[i].Setting = size
	}
	return r
}

// fileSizes lists the bit counts that are of a whole file.
func (r *Result) fileSizes() []*int64 {
	sizes := []*int64{
		&r.Searches.Bzip2, &r.Searches.Default, &r.Searches.BetterTables, &r.Searches.BestTables,
		&r.WithoutZeroRuns, &r.Starts.Ranks, &r.Starts.BandsShrinking, &r.Starts.RanksShrinking,
	}
	for _, variants := range [][]Variant{r.TableCounts[:], r.Passes[:], r.GroupSizes[:]} {
		for i := range variants {
			sizes = append(sizes, &variants[i].Bits)
		}
	}
	return sizes
}

// counts lists every figure that adds up over blocks and files.
func (r *Result) counts() []*int64 {
	s, l := &r.SelectorCodes, &r.LengthCodes
	counts := append(r.fileSizes(), &r.Size, &r.Searches.Better, &r.Searches.Best,
		&s.Selectors, &s.Unary, &s.Binary, &s.MoveToFront, &s.Default, &l.Bzip2, &l.Signed, &l.Default)
	for _, histogram := range [][]int64{r.ByteCounts[:], r.RankCounts[:], r.GroupsPerTable[:], l.Steps[:]} {
		for i := range histogram {
			counts = append(counts, &histogram[i])
		}
	}
	for i := range r.Prefixes {
		counts = append(counts, &r.Prefixes[i].Bytes, &r.Prefixes[i].Runs)
	}
	return counts
}

func (r *Result) add(other *Result) {
	more := other.counts()
	for i, count := range r.counts() {
		*count += *more[i]
	}
}

// addOverhead charges bits that every variant has to pay.
func (r *Result) addOverhead(bits int64) {
	for _, size := range r.fileSizes() {
		*size += bits
	}
}

// Total adds up the results of several files.
func Total(results []*Result) *Result {
	total := newResult("all")
	for _, r := range results {
		total.add(r)
	}
	return total
}
