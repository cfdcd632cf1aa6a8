package wzip

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/bzip2/bzip2/internal/base/pool"
)

// A block with a directory is an FM-index: backward search gives the rows that start
// with a pattern, one for each match, and stepping back from a row to a sample gives
// its position. But the block is a cycle, so those rows include matches that wrap
// round its end, and lack those that cross into the next block.
//
// A query therefore takes from the index only the matches that lie inside a block.
// It finds all others by scanning what lies between such blocks: a few bytes on
// either side of each border, and the blocks that have no directory.

const maxPatternLen = 4096

// errStopped ends a search whose caller wants no more.
var errStopped = errors.New("stopped")

// Count returns how often pattern, of 1 to 4,096 bytes, occurs in the data. Matches
// may overlap. Its time grows with the pattern's length and the number of blocks,
// not with the number of matches. Only blocks that did not compress, repeat one string
// exactly, or are under 4 KiB have to be read whole.
func (t *Text) Count(pattern []byte) (int64, error) {
	var count int64
	err := t.search(pattern, func(int64) bool { count++; return true }, func(s *search, i int) error {
		inside, err := s.countInside(i)
		count += int64(inside)
		return err
	})
	if err != nil {
		return 0, err
	}
	return count, nil
}

// Find yields the offset of each match that [Text.Count] counts, in ascending order.
// An error comes with the offset 0, and ends the sequence.
//
// Each match costs about as much as decoding 30 kB. A block that has too many for
// that to pay is decoded and scanned.
func (t *Text) Find(pattern []byte) iter.Seq2[int64, error] {
	pattern = bytes.Clone(pattern)
	return func(yield func(int64, error) bool) {
		err := t.search(pattern, func(offset int64) bool { return yield(offset, nil) }, (*search).findInside)
		if err != nil && err != errStopped {
			yield(0, err)
		}
	}
}

// A search is a query for a pattern.
type search struct {
	*query
	pattern []byte
	yield   func(offset int64) (more bool)
}

// search goes through the data in order. It calls inside for each block that it need
// not scan, and yield for each match that is inside none of those.
func (t *Text) search(pattern []byte, yield func(int64) bool, inside func(s *search, block int) error) error {
	if len(pattern) < 1 || len(pattern) > maxPatternLen {
		return fmt.Errorf("wzip: pattern has %d bytes: want 1 to %d", len(pattern), maxPatternLen)
	}
	q, err := t.newQuery()
	if err != nil {
		return err
	}
	defer q.release()
	s := &search{q, pattern, yield}
	var from int64
	for i := range t.entries {
		e := &t.entries[i]
		if e.head == nil {
			continue
		}
		if err := s.scan(from, e.start+int64(s.headOverlap(e))); err != nil {
			return err
		}
		if err := inside(s, i); err != nil {
			return err
		}
		from = e.end() - int64(s.tailOverlap(e))
	}
	return s.scan(from, t.size)
}

// headOverlap returns how far a match that starts before a block can reach into it,
// judging by the block's head.
func (s *search) headOverlap(e *entry) int {
	n := len(s.pattern) - 1
	for n > 0 && !bytes.HasPrefix(e.head, s.pattern[len(s.pattern)-n:][:min(n, edgeLen)]) {
		n--
	}
	return n
}

// tailOverlap is headOverlap for a match that ends after the block.
func (s *search) tailOverlap(e *entry) int {
	n := len(s.pattern) - 1
	for n > 0 && !bytes.HasSuffix(e.tail, s.pattern[max(n-edgeLen, 0):n]) {
		n--
	}
	return n
}

// scanLen is how much is scanned at once: it stays in the L2 cache.
const scanLen = 256 << 10

// scan reports the matches that lie wholly in a range of the data.
func (s *search) scan(from, to int64) error {
	for ; to-from >= int64(len(s.pattern)); from += int64(scanLen - len(s.pattern) + 1) {
		window := s.resizeWindow(int(min(to-from, scanLen)))
		if _, err := s.read(window, from); err != nil {
			return err
		}
		for at := range matches(window, s.pattern) {
			if !s.yield(from + int64(at)) {
				return errStopped
			}
		}
	}
	return nil
}

func (q *query) resizeWindow(n int) []byte {
	q.window = pool.Resize(q.window, n)
	return q.window
}

// matches yields the offsets of pattern in data, overlapping ones included.
func matches(data, pattern []byte) iter.Seq[int] {
	return func(yield func(int) bool) {
		for last := -1; ; {
			distance := bytes.Index(data[last+1:], pattern) + 1
			if distance == 0 || !yield(last+distance) {
				return
			}
			// Two matches that overlap show a period of the pattern. While the data goes
			// on with that period, each further match needs only its new bytes compared.
			periodic := last >= 0 && distance < len(pattern)
			last += distance
			for periodic && bytes.HasPrefix(data[last+len(pattern):], pattern[len(pattern)-distance:]) {
				last += distance
				if !yield(last) {
					return
				}
			}
		}
	}
}

// countUniform returns the number of matches inside a block of one byte repeated.
func (s *search) countUniform(e *entry) int {
	if bytes.Count(s.pattern, e.header.alphabet) < len(s.pattern) {
		return 0
	}
	return e.header.length - len(s.pattern) + 1
}

// countInside returns the number of matches inside block i.
func (s *search) countInside(i int) (int, error) {
	e := &s.text.entries[i]
	if e.header.uniform() {
		return s.countUniform(e), nil
	}
	first, end := s.startRanker(i).Search(s.pattern)
	tail, head := s.tailOverlap(e), s.headOverlap(e)
	if first == end || tail+head < len(s.pattern) {
		return end - first, s.rankerErr()
	}

	// Take off the matches that wrap round.
	seam := s.resizeWindow(tail + head)
	if _, err := s.read(seam[:tail], e.end()-int64(tail)); err != nil {
		return 0, err
	}
	if _, err := s.read(seam[tail:], e.start); err != nil {
		return 0, err
	}
	for range matches(seam, s.pattern) {
		end--
	}
	if end < first {
		return 0, s.inBlock(i, errOtherFile)
	}
	return end - first, nil
}

// findInside reports the matches inside block i.
func (s *search) findInside(i int) error {
	e := &s.text.entries[i]
	if e.header.uniform() {
		if s.countUniform(e) == 0 {
			return nil
		}
		return s.scan(e.start, e.end())
	}
	first, end := s.startRanker(i).Search(s.pattern)
	if first == end {
		return s.rankerErr()
	}
	// On average, a match is half the spacing from its sample.
	if end-first > e.header.length/(stepCost*sampleSpacing/2)+1 {
		return s.scan(e.start, e.end())
	}

	s.samples.reset(e)
	positions := make([]int, 0, end-first)
	for row := first; row < end; row++ {
		position, err := s.locate(e, row)
		if err != nil {
			return err
		}
		if position+len(s.pattern) <= e.header.length {
			positions = append(positions, position)
		}
	}
	slices.Sort(positions)
	for _, position := range positions {
		if !s.yield(e.start + int64(position)) {
			return errStopped
		}
	}
	return nil
}

// locate returns the position of a row's rotation in the block that the ranker is on.
func (q *query) locate(e *entry, row int) (int, error) {
	for steps := range sampleSpacing {
		if k, ok := q.samples.find(e, row); ok {
			return k*sampleSpacing + steps, nil
		}
		_, row = q.ranker.LF(row)
		if q.ranker.Err() != nil {
			return 0, q.rankerErr()
		}
	}
	return 0, q.inBlock(q.ranked, errOtherFile) // only a forged index has no sample this near
}

// A sampleSet finds a block's samples by their rows. It is a chained hash table with
// a bucket for each sampleSpacing rows. Filling it costs less than locating one match,
// so the index need not store it.
type sampleSet struct {
	// Both hold a sample's number plus one, or 0 at the end of a chain.
	first []uint32 // by bucket
	next  []uint32 // by sample
}

func (s *sampleSet) reset(e *entry) {
	n := sampleCount(e.header.length)
	s.first, s.next = pool.Resize(s.first, n), pool.Resize(s.next, n)
	clear(s.first)
	for k := range s.next {
		bucket := &s.first[uint(e.sample(k))/sampleSpacing]
		s.next[k], *bucket = *bucket, uint32(k+1)
	}
}

func (s *sampleSet) find(e *entry, row int) (k int, ok bool) {
	// A bucket has no more distinct rows than this, which bounds a forged chain.
	link := s.first[row/sampleSpacing]
	for n := 0; link != 0 && n < sampleSpacing; n++ {
		k = int(link - 1)
		if e.sample(k) == row {
			return k, true
		}
		link = s.next[k]
	}
	return 0, false
}
