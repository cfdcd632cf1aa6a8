package bzbeam

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"math"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/sdf"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/rtrackers/offsetrange"

	"github.com/bzip2/bzip2/bzfile"
)

// Records are shared out as by bzfile.NewRecordReader, which cannot be used here
// because the runner moves a range's end while we read, and a trail needs the blocks.
// A range owns the blocks that it claims, and the record after each delimiter that starts
// in them. The range that claims byte 0 owns the first record.

// readBufferSize lets a typical record be found in one call of ReadSlice.
const readBufferSize = 64 << 10

// readRecords emits the records of the tracker's range, and returns its trail.
func (fn *readFn) readRecords(ctx context.Context, file io.ReaderAt, tracker sdf.RTracker, emit func(string)) (trail, error) {
	start := tracker.GetRestriction().(offsetrange.Restriction).Start
	if start == 0 {
		ownsFirstRecord := tracker.TryClaim(start)
		if !ownsFirstRecord {
			return trail{}, nil
		}
	}
	delim := fn.Delimiter
	if len(delim) == 0 {
		delim = []byte("\n")
	}
	blocks := &claimingReader{ctx: ctx, file: file, trail: trail{Start: start}, scanner: bzfile.NewScanner(file, start), tracker: tracker, limit: math.MaxInt64}
	records := recordScanner{r: bufio.NewReaderSize(blocks, readBufferSize), delim: delim, maxSize: fn.MaxLineSize}

	var err error
	if start > 0 {
		// Skip the end of an earlier range's record. Only a delimiter that starts in this
		// range matters, so the search stops that many bytes past the range.
		blocks.limit = int64(len(delim) - 1)
		_, err = records.next(false)
		blocks.limit = math.MaxInt64
	}
	ownsNextRecord := func() bool {
		lastDelimiter := records.offset - int64(len(delim))
		return !blocks.pastEnd || lastDelimiter < blocks.claimed
	}
	for err == nil && ownsNextRecord() {
		var record []byte
		record, err = records.next(true)
		if err == nil || (err == io.EOF && len(record) > 0) {
			emit(string(record))
		}
	}
	if err == io.EOF {
		err = nil
	}
	return blocks.trail, err
}

// A recordScanner cuts data at a delimiter.
type recordScanner struct {
	r       *bufio.Reader
	delim   []byte
	maxSize int

	offset int64  // in the data, after the last record's delimiter
	data   []byte // the last record and its delimiter
}

// next reads a record, and if keep is set returns it without its delimiter. An error
// means that the data ended, or failed, before a delimiter. The bytes are valid until the next call.
func (s *recordScanner) next(keep bool) ([]byte, error) {
	// The next delimiter may overlap the last one, so the end of that is kept.
	overlap := min(len(s.data), len(s.delim)-1)
	s.data = append(s.data[:0], s.data[len(s.data)-overlap:]...)
	for {
		chunk, err := s.r.ReadSlice(s.delim[len(s.delim)-1])
		s.offset += int64(len(chunk))
		s.data = append(s.data, chunk...)
		before, ended := bytes.CutSuffix(s.data, s.delim)
		ended = ended || (err != nil && err != bufio.ErrBufferFull)
		record := before[min(overlap, len(before)):]
		size := len(record)
		if !ended {
			size -= len(s.delim) - 1 // these may be the start of the delimiter
		}
		switch {
		case keep && size > s.maxSize:
			return nil, fmt.Errorf("a line is longer than MaxLineSize, %d bytes", s.maxSize)
		case ended:
			return record, err
		case !keep && size > 0:
			s.data = append(s.data[:0], s.data[size:]...)
		}
	}
}

// A claimingReader yields the data of one block after another, and claims each.
// It verifies at least one block past the range, so no damage goes unreported.
type claimingReader struct {
	ctx     context.Context
	file    io.ReaderAt
	scanner *bzfile.Scanner
	tracker sdf.RTracker
	trail   trail

	claimed int64 // the bytes of data in the blocks that were claimed
	pastEnd bool  // a claim has failed
	beyond  int64 // the bytes yielded since then
	limit   int64 // on beyond; past it, Read gives io.EOF
}

func (r *claimingReader) Read(p []byte) (int, error) {
	for !r.pastEnd || r.beyond < r.limit {
		n, err := r.scanner.Read(p)
		if err != io.EOF {
			if r.pastEnd {
				r.beyond += int64(n)
			}
			return n, err
		}
		if err := r.nextBlock(); err != nil {
			return 0, err
		}
	}
	return 0, io.EOF
}

func (r *claimingReader) nextBlock() error {
	if err := r.ctx.Err(); err != nil {
		return err
	}
	b, err := r.scanner.Next()
	switch {
	case r.pastEnd:
	case err == io.EOF:
		// A tracker is done only when a claim has reached its end.
		r.pastEnd = !r.tracker.TryClaim(r.tracker.GetRestriction().(offsetrange.Restriction).End)
	case err == nil:
		r.pastEnd = !r.tracker.TryClaim(b.Start / 8) // Start counts bits
		if r.pastEnd {
			r.trail.Next = b.Start
			return nil
		}
		r.claimed += b.Size
		blocksRead.Inc(r.ctx, 1)
		return r.trail.add(r.file, b)
	}
	return err
}
