package bzfile

// This file has what neighbouring parts of a Map share: the block at their border,
// and the checks that none can make alone.

import (
	"io"
	"sync"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/block"
	"github.com/bzip2/bzip2/internal/stream"
)

// borderBlocks decodes the first block of each part once, for both that part and the
// one before it, whose last record ends there.
type borderBlocks struct {
	mu      sync.Mutex
	byStart map[int64]*borderBlock // in bits
}

type borderBlock struct {
	once  sync.Once
	block block.Block // empty if it does not verify
}

// around returns the first block of the bytes [start, end) and the first after them.
// It leaves out one that does not verify: the part's own scan then names the fault.
func (s *borderBlocks) around(r io.ReaderAt, start, end, size int64) (blocks []*block.Block) {
	first := stream.FindBlock(r, start, end)
	if first < 0 {
		return nil
	}
	// The later block comes first. The part before this one is busy with the other,
	// so two workers seldom wait for the same block.
	for _, magic := range []int64{stream.FindBlock(r, end, size), first} {
		if magic < 0 {
			continue
		}
		b := s.at(magic)
		b.once.Do(func() { b.block = stream.DecodeBlock(r, magic) })
		if b.block.Size > 0 {
			blocks = append(blocks, b.block.View())
		}
	}
	return blocks
}

func (s *borderBlocks) at(start int64) *borderBlock {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.byStart == nil {
		s.byStart = map[int64]*borderBlock{}
	}
	if s.byStart[start] == nil {
		s.byStart[start] = new(borderBlock)
	}
	return s.byStart[start]
}

// releaseBefore frees the blocks that start before a bit offset, up to which all
// parts have ended.
func (s *borderBlocks) releaseBefore(offset int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for start, b := range s.byStart {
		if start < offset {
			b.block.Release()
			delete(s.byStart, start)
		}
	}
}

// A blockTrail is what one part has passed, from its first block to the first block
// of a later part.
type blockTrail struct {
	start, end  int64 // of the part, in bytes
	first, next int64 // the bit offsets of those two blocks; 0 if there is none

	footer     stream.Part // the first, whose stream may have begun in an earlier part
	head, tail blockRun    // the blocks before that footer, and those after the last
}

// A blockRun is some consecutive blocks of a stream.
type blockRun struct {
	count int
	sum   stream.Checksum
}

// begun reports whether the part is in step with the file.
func (t *blockTrail) begun() bool { return t.start == 0 || t.first > 0 }

func (t *blockTrail) visit(f stream.Finding) {
	switch {
	case t.next > 0:
	case f.Block != nil && f.Start/8 >= t.end:
		t.next = f.Start
	case f.Block != nil:
		if t.first == 0 {
			t.first = f.Start
		}
		t.tail.count++
		t.tail.sum.Add(f.Block.CRC)
	case f.Kind == stream.KindFooter && t.begun():
		if t.footer.Kind != stream.KindFooter {
			t.footer, t.head = f.Part, t.tail
		}
		t.tail = blockRun{}
	}
}

// A blockChain joins the trails of all parts, in order, and so follows the file as a
// Reader does.
type blockChain struct {
	begun    bool
	next     int64           // the bit offset of the block that must come next; 0 if none may
	sum      stream.Checksum // of the open stream's blocks before that one
	sumKnown bool            // that stream's start was seen
}

const errHiddenBlock = bzip2.StructuralError("block lies inside another")

func (c *blockChain) add(t *blockTrail) error {
	if !t.begun() {
		return nil
	}
	if c.begun && t.first != c.next {
		return &DamageError{Start: t.first, End: t.end * 8, Err: errHiddenBlock}
	}
	c.begun, c.next = true, t.next
	if t.footer.Kind == stream.KindFooter {
		c.sum.Join(t.head.sum, t.head.count)
		if c.sumKnown && uint32(c.sum) != t.footer.CRC {
			return &DamageError{Start: t.footer.Start, End: t.footer.End, Err: stream.ErrChecksum}
		}
		c.sum, c.sumKnown = 0, true
	}
	c.sum.Join(t.tail.sum, t.tail.count)
	return nil
}
