package bzfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"sort"
	"sync"

	"github.com/bzip2/bzip2/internal/block"
	"github.com/bzip2/bzip2/internal/stream"
)

// A file is the data of an indexed file, as an io.ReaderAt.
type file struct {
	index  Index
	source source
	cache  cache

	checkMu sync.Mutex
	checked bool
}

var errOtherFile = errors.New("bzfile: index does not match the file")

// ReadAt is called only by an io.SectionReader, which keeps p within the data.
func (f *file) ReadAt(p []byte, offset int64) (n int, err error) {
	if err := f.check(); err != nil {
		return 0, err
	}
	blocks := f.index.blocks
	i := sort.Search(len(blocks), func(i int) bool { return blocks[i].offset > offset }) - 1
	for ; n < len(p) && err == nil; i++ {
		var copied int
		copied, err = f.readBlock(p[n:], &blocks[i], offset+int64(n)-blocks[i].offset)
		n += copied
	}
	return n, err
}

// readBlock fills p from an offset in a block, as far as the block goes.
func (f *file) readBlock(p []byte, e *entry, offset int64) (int, error) {
	s := f.cache.slotFor(e)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.holds != e {
		s.holds = nil
		if err := f.decode(&s.block, e); err != nil {
			f.source.forget()
			return 0, err
		}
		s.fill(e)
	}
	return s.readAt(p, offset), nil
}

func (f *file) decode(b *block.Block, e *entry) error {
	data, err := f.source.bytes(e.start/8, bytesFor(e.end))
	if err != nil {
		return err
	}
	var in block.Input
	in.ResetBytes(data, e.start)
	if magic, _ := in.ReadBits(block.MagicBits); magic != block.Magic {
		return &DamageError{Start: e.start, End: e.end, Err: stream.ErrBlockMagic}
	}
	d := block.Decoders.Get()
	defer block.Decoders.Put(d)
	if err := d.Decode(b, &in, block.MaxRLE1Size); err != nil {
		return &DamageError{Start: e.start, End: e.end, Err: err}
	}
	if b.End != e.end || b.Size != e.size || b.CRC != e.crc {
		return fmt.Errorf("%w: it has another block at byte %d", errOtherFile, e.start/8)
	}
	return nil
}

// A block that matches its entry could still belong at another offset, if an
// earlier block differs. A footer's checksum covers all blocks of its stream, so
// footers vouch for the blocks that are not read. Each costs a call to a source
// that may be remote, and some files have a million.
const maxFootersChecked = 8

type footer struct {
	start int64 // in bits
	sum   stream.Checksum
}

// footers returns those that follow a block, and the file's last.
func (x *Index) footers() (all []footer) {
	var sum stream.Checksum
	for i, e := range x.blocks {
		sum.Add(e.crc)
		if i+1 == len(x.blocks) || x.blocks[i+1].start != e.end {
			all, sum = append(all, footer{e.end, sum}), 0
		}
	}
	if x.lastFooter > 0 && (len(all) == 0 || all[len(all)-1].start != x.lastFooter) {
		all = append(all, footer{start: x.lastFooter}) // of an empty stream
	}
	return all
}

// check makes sure, once, that the source is the file that was indexed. After
// it, no entry can make us allocate more than the file holds.
func (f *file) check() error {
	f.checkMu.Lock()
	defer f.checkMu.Unlock()
	if f.checked {
		return nil
	}
	footers := f.index.footers()
	last, count := int64(len(footers)-1), int64(min(len(footers), maxFootersChecked))
	for i := range count {
		if err := f.checkFooter(footers[last-i*last/max(count-1, 1)]); err != nil {
			return err
		}
	}
	f.checked = true
	return nil
}

func (f *file) checkFooter(want footer) error {
	size := int(bytesFor(want.start%8 + stream.FooterBits))
	data := make([]byte, size+stream.HeaderSize)
	n, err := f.source.readAt(data, want.start/8)
	if n < len(data) && err != io.EOF {
		return err
	}
	if n < size {
		return errShorterFile
	}
	var d stream.Decoder
	d.Resume(bytes.NewReader(data[:n]), 0, stream.State{Offset: want.start, Level: block.MaxLevel, Sum: want.sum})
	defer d.Release()
	if part, err := d.Step(); err != nil || part.Kind != stream.KindFooter {
		return fmt.Errorf("%w: the stream does not end as it did at byte %d", errOtherFile, want.start/8)
	}
	if _, err := d.Step(); err == nil && want.start == f.index.lastFooter {
		return fmt.Errorf("%w: the file has more streams", errOtherFile)
	}
	return nil
}
