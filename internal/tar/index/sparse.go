package index

import (
	"encoding/binary"
	"sort"

	"github.com/bzip2/bzip2/internal/base/saved"
	tarheader "github.com/bzip2/bzip2/internal/tar/header"
)

// A sparse map stays in its record, where a fragment takes a few bytes. To read at any
// offset without decoding all of it, the table keeps a cursor at every so many fragments.
const fragmentsPerCursor = 64

// A cursor is a position in a sparse map.
type cursor struct {
	fields      saved.Fields
	left        int64 // fragments
	end, stored int64 // of the previous fragment in the file, and the sum of the sizes so far
}

func (c *cursor) next(fileSize int64) tarheader.Fragment {
	offset := c.end + c.fields.Number(0, fileSize-c.end)
	size := c.fields.Number(1, fileSize-offset)
	c.left--
	c.end, c.stored = offset+size, c.stored+size
	return tarheader.Fragment{Offset: offset, Size: size}
}

func appendSparseMap(b []byte, fragments []tarheader.Fragment) []byte {
	if fragments == nil {
		return append(b, 0)
	}
	b = binary.AppendUvarint(b, uint64(len(fragments))+1)
	var end int64
	for _, f := range fragments {
		b = binary.AppendUvarint(b, uint64(f.Offset-end))
		b = binary.AppendUvarint(b, uint64(f.Size))
		end = f.Offset + f.Size
	}
	return b
}

// readSparseMap checks the last field of a record. It returns the bytes that the archive
// stores of the file, and at least one cursor if that is sparse.
func readSparseMap(f *saved.Fields, fileSize int64) (stored int64, cursors []cursor) {
	count := f.Number(0, tarheader.MaxFragments+1) - 1
	if count < 0 {
		return fileSize, nil
	}
	if fileSize < 0 {
		f.Fail()
	}
	c := cursor{fields: *f, left: count}
	cursors = append(cursors, c)
	for c.left > 0 && !c.fields.Invalid {
		c.next(fileSize)
		if c.left%fragmentsPerCursor == 0 && c.left > 0 {
			cursors = append(cursors, c)
		}
	}
	*f = c.fields
	return c.stored, cursors
}

// A sparseFile reads a sparse member. It is called only by an io.SectionReader,
// which keeps p within the file.
type sparseFile struct {
	archive *Archive
	start   int64 // of the member's data
	size    int64
	cursors []cursor
}

func (s *sparseFile) ReadAt(p []byte, offset int64) (int, error) {
	// Holes need no data, but those of another archive would be wrong bytes.
	if err := s.archive.Check(); err != nil {
		return 0, err
	}
	clear(p)
	end := offset + int64(len(p))
	after := sort.Search(len(s.cursors), func(i int) bool { return s.cursors[i].end > offset })
	for c := s.cursors[after-1]; c.left > 0 && c.end < end; {
		storedAt := s.start + c.stored
		f := c.next(s.size)
		from, to := max(f.Offset, offset), min(f.Offset+f.Size, end)
		if from >= to {
			continue
		}
		n, err := s.archive.data.ReadAt(p[from-offset:to-offset], storedAt+from-f.Offset)
		if err != nil {
			return int(from-offset) + n, err
		}
	}
	return len(p), nil
}
