// Package queries times the queries of an indexed wzip file in memory, against
// decompressing and scanning it. It expects the process to itself.
package queries

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math/bits"
	"runtime"
	"slices"
	"time"

	"github.com/bzip2/bzip2/bench/internal/process"
	"github.com/bzip2/bzip2/internal/test/testenv"
	"github.com/bzip2/bzip2/wzip"
)

const (
	// The patterns' lengths.
	Shortest, Longest = 8, 20

	// Few is the most matches of a rare pattern.
	Few = 100

	candidates = 1000
	rareCount  = 5
)

// A Result has the least CPU time of each step over the rounds.
type Result struct {
	IndexSize               int
	Decompress, Build, Load time.Duration
	Patterns                []Pattern // by ascending number of matches
}

// A Pattern is a string of the data.
type Pattern struct {
	Bytes   []byte
	Matches int64

	// Scan is on top of Result.Decompress. Each query is the first of a new Text.
	Scan, Count, Find time.Duration
}

// A tally stands for a list of offsets.
type tally struct{ count, sum int64 }

func (t *tally) add(offset int64) { t.count, t.sum = t.count+1, t.sum+offset }

// Measure takes every step once in each round. It fails if a query and the scan disagree.
func Measure(file []byte, rounds int) (r Result, err error) {
	for range rounds {
		var index *wzip.Index
		if err := keepLeast(&r.Build, func() (err error) {
			index, err = wzip.BuildIndex(bytes.NewReader(file), wzip.ReaderConfig{})
			return err
		}); err != nil {
			return r, err
		}
		saved, err := index.MarshalBinary()
		if r.IndexSize = len(saved); err == nil {
			err = keepLeast(&r.Load, func() error { return index.UnmarshalBinary(saved) })
		}
		if err == nil && r.Patterns == nil {
			r.Patterns, err = choosePatterns(index.Open(bytes.NewReader(file)), file)
		}
		if err != nil {
			return r, err
		}
		want, err := r.decompressAndScan(file)
		for i := 0; i < len(want) && err == nil; i++ {
			err = r.Patterns[i].query(index, file, want[i])
		}
		if err != nil {
			return r, err
		}
	}
	return r, nil
}

// keepLeast times step, and keeps the time if it is the least so far.
func keepLeast(least *time.Duration, step func() error) error {
	start := process.CPUTime()
	err := step()
	lower(least, process.CPUTime()-start)
	return err
}

func lower(least *time.Duration, d time.Duration) {
	if d = max(d, 1); *least == 0 || d < *least { // a coarse clock may not have moved
		*least = d
	}
}

// choosePatterns draws strings of the data, and keeps those that cost Find the most:
// the rare ones with the most matches and, of the rest, the most frequent one below
// each power of four.
func choosePatterns(text *wzip.Text, file []byte) (chosen []Pattern, err error) {
	data, err := io.ReadAll(wzip.NewReader(bytes.NewReader(file)))
	if err != nil || len(data) < Longest {
		return nil, cmp.Or(err, fmt.Errorf("%d bytes are too few to search", len(data)))
	}
	all, r := make([]Pattern, candidates), testenv.Rand(1)
	for i := range all {
		all[i].Bytes = bytes.Clone(data[r.IntN(len(data)-Longest+1):][:Shortest+r.IntN(Longest-Shortest+1)])
		if all[i].Matches, err = text.Count(all[i].Bytes); err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(all, func(a, b Pattern) int { return cmp.Compare(a.Matches, b.Matches) })
	class := func(i int) int { return (bits.Len64(uint64(all[i].Matches)) + 1) / 2 }
	for i, p := range all {
		lastRare := p.Matches <= Few && (i+rareCount >= len(all) || all[i+rareCount].Matches > Few)
		if lastRare || p.Matches > Few && (i+1 == len(all) || class(i+1) > class(i)) {
			chosen = append(chosen, p)
		}
	}
	return chosen, nil
}

// decompressAndScan streams the data through a buffer that stays in the cache. One
// pass serves all patterns, and each scan is timed apart.
func (r *Result) decompressAndScan(file []byte) ([]tally, error) {
	const chunkSize = 256 << 10
	var decompress time.Duration
	scans, tallies := make([]time.Duration, len(r.Patterns)), make([]tally, len(r.Patterns))
	z, buf := wzip.NewReader(bytes.NewReader(file)), make([]byte, Longest+chunkSize)
	for offset := int64(0); ; {
		start := process.CPUTime()
		n, err := z.Read(buf[Longest:])
		if decompress += process.CPUTime() - start; err == io.EOF {
			break
		} else if err != nil {
			return nil, err
		}
		for i, p := range r.Patterns {
			start := process.CPUTime()
			// The end of the last chunk lies before this one, for the matches that cross.
			for at := Longest - int(min(offset, int64(len(p.Bytes)-1))); ; at++ {
				next := bytes.Index(buf[at:Longest+n], p.Bytes)
				if next < 0 {
					break
				}
				at += next
				tallies[i].add(offset + int64(at-Longest))
			}
			scans[i] += process.CPUTime() - start
		}
		copy(buf, buf[n:Longest+n])
		offset += int64(n)
	}
	lower(&r.Decompress, decompress)
	for i, scan := range scans {
		lower(&r.Patterns[i].Scan, scan)
	}
	return tallies, nil
}

func (p *Pattern) query(index *wzip.Index, file []byte, want tally) error {
	var count int64
	var found tally
	runtime.GC() // of the garbage that is not this query's
	errCount := keepLeast(&p.Count, func() (err error) {
		count, err = index.Open(bytes.NewReader(file)).Count(p.Bytes)
		return err
	})
	errFind := keepLeast(&p.Find, func() error {
		for offset, err := range index.Open(bytes.NewReader(file)).Find(p.Bytes) {
			if err != nil {
				return err
			}
			found.add(offset)
		}
		return nil
	})
	if err := cmp.Or(errCount, errFind); err != nil || count == want.count && found == want {
		return err
	}
	return fmt.Errorf("%q: Count gives %d and Find %v, but a scan %v", p.Bytes, count, found, want)
}
