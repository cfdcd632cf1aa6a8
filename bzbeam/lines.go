package bzbeam

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/sdf"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/rtrackers/offsetrange"

	"github.com/bzip2/bzip2/bzfile"
)

// Lines are shared out as by bzfile.NewSplitReader, which cannot be used here
// because the runner moves a range's end while we read. A range owns the blocks
// that it claims, and the line after each newline in them. The range that claims
// byte 0 owns the first line.

// readLines emits the lines of the tracker's range.
func readLines(ctx context.Context, file io.ReaderAt, tracker sdf.RTracker, maxLine int, emit func(string)) error {
	start := tracker.GetRestriction().(offsetrange.Restriction).Start
	if start == 0 && !tracker.TryClaim(start) {
		return nil
	}
	blocks := &claimingReader{ctx: ctx, scanner: bzfile.NewScanner(file, start), tracker: tracker, skipping: start > 0}
	lines := bufio.NewReaderSize(blocks, 64<<10)

	var err error
	if blocks.skipping {
		err = skipLine(lines)
		blocks.skipping = false
	}
	// The buffer never holds the data of two blocks, once a newline has been
	// taken from it. So pastEnd is about the block of the last newline.
	for err == nil && !blocks.pastEnd {
		var line string
		if line, err = readLine(lines, maxLine); err == nil || err == io.EOF && line != "" {
			emit(line)
		}
	}
	if err == io.EOF {
		return nil
	}
	return err
}

func skipLine(r *bufio.Reader) error {
	for {
		if _, err := r.ReadSlice('\n'); err != bufio.ErrBufferFull {
			return err
		}
	}
}

// readLine returns a line without its newline; with an error, it had none.
func readLine(r *bufio.Reader, limit int) (string, error) {
	var line strings.Builder
	for {
		piece, err := r.ReadSlice('\n')
		if err == nil {
			piece = piece[:len(piece)-1]
		}
		if len(piece) > limit-line.Len() {
			return "", fmt.Errorf("a line is longer than MaxLineSize, %d bytes", limit)
		}
		if line.Write(piece); err != bufio.ErrBufferFull {
			return line.String(), err
		}
	}
}

// A claimingReader yields the data of one block after another, and claims each.
// It verifies at least one block past the range, so no damage goes unreported.
type claimingReader struct {
	ctx     context.Context
	scanner *bzfile.Scanner
	tracker sdf.RTracker

	skipping bool // the data is an earlier range's, so it is no use past our end
	pastEnd  bool // a claim has failed
}

func (r *claimingReader) Read(p []byte) (int, error) {
	for {
		if n, err := r.scanner.Read(p); err != io.EOF {
			return n, err
		}
		if err := r.nextBlock(); err != nil {
			return 0, err
		}
		if r.pastEnd && r.skipping {
			return 0, io.EOF
		}
	}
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
	case err != nil:
	case r.tracker.TryClaim(b.Start / 8):
		blocksRead.Inc(r.ctx, 1)
	default:
		r.pastEnd = true
	}
	return err
}
