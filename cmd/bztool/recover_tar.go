package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"sort"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/cmd/bztool/internal/salvage"
	"github.com/bzip2/bzip2/cmd/internal/terminal"
	"github.com/bzip2/bzip2/cmd/internal/workers"
)

// A recoveredArchive is the saver of "recover --tar". Whether a member is whole depends
// on what follows it, so all the work waits until the sound blocks are known.
type recoveredArchive struct {
	job      *recoverJob
	out, log io.Writer
	result   salvage.Result
}

func (*recoveredArchive) save(bzfile.Block, io.Reader) error { return nil }

func (r *recoveredArchive) finish() error {
	if r.job.format.Value != "bz2" {
		return r.writeMembers(r.out)
	}
	count := workers.Default.For(workers.Encoding(bzip2.BestCompression, bzip2.EffortDefault))
	z, err := bzip2.WriterConfig{Concurrency: count}.NewWriter(r.out)
	if err != nil {
		return err
	}
	if err := r.writeMembers(z); err != nil {
		return err
	}
	return z.Close()
}

func (r *recoveredArchive) writeMembers(w io.Writer) (err error) {
	r.result, err = salvage.Archive(w, r.job.tarRuns(), func(line string) { fmt.Fprintln(r.log, terminal.Escape(line)) })
	return err
}

func (j *recoverJob) tarRuns() (runs []*io.SectionReader) {
	for _, run := range j.runs {
		runs = append(runs, io.NewSectionReader(run, 0, run.size))
	}
	return runs
}

// A blockRun is the data of some sound blocks that follow each other.
type blockRun struct {
	cache  *blockCache
	blocks []placedBlock
	size   int64
}

type placedBlock struct {
	bit    int64 // where it starts in the file
	offset int64 // in the run
	crc    uint32
}

func (r *blockRun) add(b bzfile.Block) {
	r.blocks = append(r.blocks, placedBlock{b.Start, r.size, b.CRC})
	r.size += b.Size
}

// ReadAt is called only by an io.SectionReader, which keeps p within the run.
func (r *blockRun) ReadAt(p []byte, offset int64) (n int, err error) {
	for n < len(p) {
		at := offset + int64(n)
		b := r.blocks[sort.Search(len(r.blocks), func(i int) bool { return r.blocks[i].offset > at })-1]
		data, err := r.cache.decode(b)
		if err != nil {
			return n, err
		}
		if at-b.offset >= int64(len(data)) {
			return n, errFileChanged
		}
		n += copy(p[n:], data[at-b.offset:])
	}
	return n, nil
}

var errFileChanged = errors.New("the file has changed while it was read")

// A blockCache decodes blocks again. It keeps two, as a read that starts in one may end in
// the next. A bzfile.File cannot do this: it takes a gap between blocks for a footer.
type blockCache struct {
	file         io.ReaderAt
	newer, older cachedBlock
}

type cachedBlock struct {
	bit  int64
	data []byte // nil if there is none
}

func (c *blockCache) decode(want placedBlock) ([]byte, error) {
	for _, cached := range []cachedBlock{c.newer, c.older} {
		if cached.data != nil && cached.bit == want.bit {
			return cached.data, nil
		}
	}
	scanner := bzfile.NewScanner(c.file, want.bit/8)
	b, err := scanner.Next()
	if errors.As(err, new(*bzfile.DamageError)) { // from offset 0, a lost header is reported first
		b, err = scanner.Next()
	}
	if err == io.EOF || err == nil && (b.Start != want.bit || b.CRC != want.crc) {
		return nil, errFileChanged
	}
	data := bytes.NewBuffer(c.older.data[:0])
	c.older = cachedBlock{}
	data.Grow(int(b.Size) + bytes.MinRead)
	_, readErr := data.ReadFrom(scanner)
	if err := cmp.Or(err, readErr); err != nil {
		return nil, err
	}
	c.newer, c.older = cachedBlock{want.bit, data.Bytes()}, c.newer
	return c.newer.data, nil
}
