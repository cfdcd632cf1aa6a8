package bzfile

import (
	"errors"
	"io"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/stream"
)

// An Index says where each block of a file lies, and which data it holds. It
// takes 40 bytes of memory for each block. Its methods may be called at once
// from several goroutines, except for UnmarshalBinary.
type Index struct {
	blocks     []entry
	lastFooter int64 // its offset in bits; 0 in the zero Index
}

// An entry describes one block.
type entry struct {
	start, end   int64 // in the file, in bits
	offset, size int64 // in the data, in bytes
	crc          uint32
}

var errNegativeLimit = errors.New("bzfile: MaxOutput is negative")

// BuildIndex decodes and verifies all of r, in one pass, and returns its index.
// It obeys c, and fails, as a [bzip2.Reader] does. Set c.Concurrency to use
// several cores.
//
// With [bzip2.ErrTrailingData] it also returns the index, which covers all the
// streams before the other bytes. With any other error, the index is nil.
func BuildIndex(r io.Reader, c bzip2.ReaderConfig) (*Index, error) {
	if c.MaxOutput < 0 {
		return nil, errNegativeLimit
	}
	var d stream.Decoder
	d.Reset(r, c.Concurrency)
	defer d.Release()

	x := new(Index)
	for {
		part, err := d.Step()
		switch {
		case err == io.EOF:
			return x, nil
		case err == bzip2.ErrTrailingData:
			return x, err
		case err != nil:
			return nil, err
		case part.Kind == stream.KindFooter:
			x.lastFooter = part.Start
		case part.Kind == stream.KindBlock:
			x.blocks = append(x.blocks, entry{part.Start, part.End, x.size(), part.Block.Size, part.Block.CRC})
			if c.MaxOutput > 0 && x.size() > c.MaxOutput {
				return nil, bzip2.ErrTooLarge
			}
		}
	}
}

// size returns the length of the data.
func (x *Index) size() int64 {
	if len(x.blocks) == 0 {
		return 0
	}
	last := x.blocks[len(x.blocks)-1]
	return last.offset + last.size
}

// Open returns the decompressed data of r, which must be the file that x was
// built from. ReadAt may be called from several goroutines at once, and then so
// is r's.
//
// A read decodes only the blocks that it touches. The 16 that were used last are
// kept, in at most 24 MB whatever they expand to. Each block must match x in
// place, size and checksum, and the first read checks the ends of up to eight
// streams too, so another file gives an error. A damaged block gives a
// [*DamageError], and the others stay readable. No error is final: a read that
// failed because r did may be tried again.
func (x *Index) Open(r io.ReaderAt) *io.SectionReader {
	f := &file{index: *x, source: source{r: r, size: bytesFor(x.lastFooter)}}
	size := x.size()
	if size == 0 {
		// An empty section never calls f, so it could not report the wrong file.
		if err := f.check(); err != nil {
			return io.NewSectionReader(failedFile{err}, 0, 1)
		}
	}
	return io.NewSectionReader(f, 0, size)
}

type failedFile struct{ err error }

func (f failedFile) ReadAt([]byte, int64) (int, error) { return 0, f.err }
