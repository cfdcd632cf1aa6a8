package study

import (
	"bufio"
	"errors"
	"io"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bwt"
	"github.com/bzip2/bzip2/internal/base/ordered"
	"github.com/bzip2/bzip2/internal/base/pool"
	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/rle"
	"github.com/bzip2/bzip2/internal/codec/stream"
	"github.com/bzip2/bzip2/internal/codec/tables"
	"github.com/bzip2/bzip2/mtf"
)

// Run studies a file, with up to workers blocks at once, which does not change
// the result. It calls progress with the input size of each block that is done.
func Run(name string, file *io.SectionReader, workers int, progress func(bytes int64)) (*Result, error) {
	r := newResult(name)
	r.addOverhead(frameBits)

	// The higher efforts compress the file only to count the bytes.
	better, betterErr := bzip2.WriterConfig{Effort: bzip2.EffortBetter, Concurrency: workers}.NewWriter(counter{&r.Searches.Better})
	best, bestErr := bzip2.WriterConfig{Effort: bzip2.EffortBest, Concurrency: workers}.NewWriter(counter{&r.Searches.Best})
	if err := errors.Join(betterErr, bestErr); err != nil {
		return nil, err
	}
	err := r.addBlocks(file, io.MultiWriter(better, best), max(workers, 1), progress)
	if err := errors.Join(err, better.Close(), best.Close()); err != nil {
		return nil, err
	}
	return r, nil
}

// addBlocks studies each block of file, and copies the file to also.
func (r *Result) addBlocks(file *io.SectionReader, also io.Writer, workers int, progress func(int64)) (err error) {
	queue := ordered.New[scratch, *job](workers, new(pool.Of[scratch]))
	collect := func() {
		j := queue.Pop()
		if err == nil {
			err = j.err
		}
		r.add(j.result)
		progress(j.end - j.start)
	}
	source := bufio.NewReaderSize(io.TeeReader(io.NewSectionReader(file, 0, file.Size()), also), readSize)
	for at := int64(0); at < file.Size() && err == nil; {
		j := &job{file: file, start: at, result: newResult("")}
		j.rle1, j.result.Size, err = fillBlock(source)
		if err != nil {
			break
		}
		at += j.result.Size
		j.end = at
		if queue.Full() {
			collect()
		}
		queue.Push(j)
	}
	for queue.Len() > 0 {
		collect()
	}
	return err
}

const readSize = 64 << 10

var errShrunk = errors.New("the file has become shorter")

// fillBlock returns the RLE1 data of the next block of level 9, and how many bytes
// of source that took. The source must not be at its end.
func fillBlock(source *bufio.Reader) (rle1 []byte, size int64, err error) {
	limit := stream.FillLimit(block.MaxLevel)
	var runs rle.Encoder
	for {
		data, err := source.Peek(readSize)
		if err != nil && err != io.EOF {
			return nil, 0, err
		}
		most, taken := limit+rle.Overshoot, 0
		rle1 = pool.Grow(rle1, min(len(rle1)+rle.Growth(len(data)), most), most)
		rle1, taken = runs.Encode(rle1, data, limit)
		size += int64(taken)
		if size == 0 {
			return nil, 0, errShrunk
		}
		if _, err := source.Discard(taken); err != nil || taken < readSize {
			return rle1, size, err
		}
	}
}

// A job is the study of one block.
type job struct {
	file       *io.SectionReader
	start, end int64 // of the block's data
	rle1       []byte

	result *Result
	err    error
}

type scratch struct {
	transformer bwt.Transformer
	search      tables.Search
}

func (j *job) Run(s *scratch) { j.err = j.study(s) }

func (j *job) study(s *scratch) error {
	column := j.rle1
	if _, err := s.transformer.Forward(column, j.rle1); err != nil {
		return err
	}
	for _, b := range column {
		j.result.ByteCounts[b]++
	}
	alphabet := block.AppendAlphabet(nil, column)
	symbols, err := mtf.Encode(nil, column, alphabet)
	if err != nil {
		return err
	}
	j.result.experiment(symbols, alphabet, &s.search)
	return j.measurePrefixes(s, column)
}

// measurePrefixes counts the runs that the block adds to each prefix of the file.
// Where a prefix ends inside the block, only that part is transformed.
func (j *job) measurePrefixes(s *scratch, column []byte) error {
	runs := countRuns(column)
	for i := range j.result.Prefixes {
		p := &j.result.Prefixes[i]
		end := (j.file.Size()*int64(p.Percent) + 99) / 100 // rounded up
		switch {
		case end >= j.end:
			p.Bytes, p.Runs = int64(len(column)), runs
		case end > j.start:
			short, _, err := fillBlock(bufio.NewReaderSize(io.NewSectionReader(j.file, j.start, end-j.start), readSize))
			if err != nil {
				return err
			}
			if _, err := s.transformer.Forward(short, short); err != nil {
				return err
			}
			p.Bytes, p.Runs = int64(len(short)), countRuns(short)
		}
	}
	return nil
}

func countRuns(data []byte) int64 {
	runs := int64(1)
	for i := 1; i < len(data); i++ {
		if data[i] != data[i-1] {
			runs++
		}
	}
	return runs
}

type counter struct{ bytes *int64 }

func (c counter) Write(p []byte) (int, error) {
	*c.bytes += int64(len(p))
	return len(p), nil
}
