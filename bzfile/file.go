package bzfile

import (
	"errors"
	"io"
	"sync"
	"sync/atomic"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/seek"
)

// A Config holds the settings of a [File]. The zero value is the default.
type Config struct {
	_ [0]func() // forbids unkeyed literals and ==, so that fields can be added

	// Index is what is known of the file already, whole or partial; it may be nil.
	// The file may have grown since. The File does not change the Index.
	Index *Index

	// Reader.Concurrency is the number of blocks decoded ahead of sequential reads.
	// Reader.MaxOutput bounds the offsets that are served and indexed: data past it
	// gives [bzip2.ErrTooLarge]. Reader.Limiter applies to all decoding.
	Reader bzip2.ReaderConfig

	// CacheSize is the most bytes of decoded blocks that are kept, except that the
	// block decoded last always is. Memory is taken only as blocks are read. 0 means
	// 128 MiB, of which sequential reading takes only a few blocks.
	//
	// Readers at different offsets need about a block each, 1.2 MB at level 9. If
	// those do not all fit, the cache keeps a part of each.
	CacheSize int64
}

// A File is the decompressed data of a bzip2 file, readable at any offset. It
// indexes the file as it reads, so the first read at an offset decodes all that
// comes before it, and later reads only the blocks that they touch.
//
// At the end of what is there, a read returns what a [bzip2.Reader] would: [io.EOF],
// [io.ErrUnexpectedEOF] in a stream that is still open, [bzip2.ErrTrailingData], or
// a [bzip2.StructuralError] at damage. No error is final. The next read tries again
// from the end of the last verified block, and goes on if the file has grown.
//
// A block that is in the index must match it in place, size and checksum, and the
// first read checks a sample of the file against [Config.Index], so another file
// gives [ErrIndexMismatch]. If such a block is damaged it gives a [*DamageError],
// and the others stay readable.
//
// ReadAt and Index may be called from several goroutines at once, and then so is
// the source's ReadAt. Read, WriteTo and Seek share a position, and are for one
// goroutine at a time. A File needs no closing: one that is dropped leaks nothing.
type File struct {
	_ [0]func() // forbids ==, so that any field can be added

	data     *seek.Reader
	source   io.ReaderAt
	invalid  error // of the Config
	position int64

	checkMu sync.Mutex
	checked atomic.Bool
}

var (
	errNegativeCache = errors.New("bzfile: CacheSize is negative")
	errWhence        = errors.New("bzfile: invalid whence")
)

// Open returns the File of r. It reads nothing yet. If CacheSize or Reader.MaxOutput
// is negative, every read fails.
func (c Config) Open(r io.ReaderAt) *File {
	var known seek.Index
	if c.Index != nil {
		known = c.Index.table().Snapshot()
	}
	f := &File{data: seek.NewReader(r, known, c.Reader, c.CacheSize, newDamage), source: r}
	switch {
	case c.Reader.MaxOutput < 0:
		f.invalid = seek.ErrNegativeLimit
	case c.CacheSize < 0:
		f.invalid = errNegativeCache
	}
	return f
}

// check makes sure, once, that the settings are valid and that the index that f
// was given fits the source. All reading comes after it.
func (f *File) check() error {
	if f.invalid != nil || f.checked.Load() {
		return f.invalid
	}
	f.checkMu.Lock()
	defer f.checkMu.Unlock()
	if f.checked.Load() {
		return nil
	}
	x := f.data.Index()
	err := x.CheckSample(f.source, x.Final)
	f.checked.Store(err == nil)
	return err
}

// Index returns a snapshot of all that is known of the file. It is whole once a
// read has returned [io.EOF] or [bzip2.ErrTrailingData], until the file grows. With
// an offset in the data, it is a checkpoint from which another File can resume.
func (f *File) Index() *Index { return newIndex(f.data.Index().Snapshot()) }

// Read reads from the current position, at most to the end of a block.
func (f *File) Read(p []byte) (int, error) {
	if err := f.check(); err != nil || len(p) == 0 {
		return 0, err
	}
	n, err := f.data.ReadBlock(p, f.position)
	f.position += int64(n)
	return n, err
}

// ReadAt fills p from an offset in the data, or returns the reason why it cannot.
func (f *File) ReadAt(p []byte, offset int64) (int, error) {
	if offset < 0 {
		return 0, errNegativeOffset
	}
	if err := f.check(); err != nil {
		return 0, err
	}
	return f.data.ReadAt(p, offset)
}

// WriteTo writes the data from the current position to w, and moves past what w
// has taken. At [io.EOF] it returns nil.
func (f *File) WriteTo(w io.Writer) (written int64, err error) {
	if err := f.check(); err != nil {
		return 0, err
	}
	const bufferSize = 64 << 10 // few calls of w, and still in the cache
	buffer := make([]byte, bufferSize)
	for {
		size, err := f.data.ReadBlock(buffer, f.position)
		if err == io.EOF {
			return written, nil
		} else if err != nil {
			return written, err
		}
		n, err := block.WriteOnce(w, buffer[:size])
		f.position, written = f.position+int64(n), written+int64(n)
		if err != nil {
			return written, err
		}
	}
}

// Seek sets the position, which may lie past the end. It reads nothing, except that
// [io.SeekEnd] indexes the rest of the file.
//
// If that ends in [io.ErrUnexpectedEOF] or [bzip2.ErrTrailingData], Seek counts from
// the end of the verified data, and returns that error with the new position. A
// caller that follows a live file can ignore it. Other errors leave the position.
func (f *File) Seek(offset int64, whence int) (int64, error) {
	var ending error
	switch whence {
	case io.SeekStart:
	case io.SeekCurrent:
		offset += f.position
	case io.SeekEnd:
		if err := f.check(); err != nil {
			return 0, err
		}
		var size int64
		size, ending = f.data.Size()
		switch ending {
		case io.EOF:
			ending = nil
		case io.ErrUnexpectedEOF, bzip2.ErrTrailingData:
		default:
			return 0, ending
		}
		offset += size
	default:
		return 0, errWhence
	}
	if offset < 0 { // which a sum that has overflowed is too
		return 0, errNegativeOffset
	}
	f.position = offset
	return offset, ending
}
