package bzfile_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// largeFile returns the file that BZFILE_BENCH names, or else 1 GB of text: 99
// copies of Silesia's dickens as bzip2 -9 wrote it, one stream after another.
func largeFile(b *testing.B) []byte {
	if path := os.Getenv("BZFILE_BENCH"); path != "" {
		file, err := os.ReadFile(path)
		check(b, err)
		return file
	}
	return bytes.Repeat(testenv.ReadShared(b, "corpus/silesia/dickens.bz2"), 99)
}

// BenchmarkLargeFile indexes, decompresses, and reads 4 KB at random offsets, on
// one goroutine. The three take short turns, so that a busy machine slows them
// alike. Times are processor times where those can be had.
func BenchmarkLargeFile(b *testing.B) {
	const turnBytes, readsPerTurn = 2 << 20, 8
	file := largeFile(b)
	index := indexOf(b, file)
	data := covered(index, bytes.NewReader(file))
	random, page, buffer := testenv.Rand(1), make([]byte, min(4096, data.Size())), make([]byte, 32<<10)
	var all, decompressing, reading, reads float64
	b.ResetTimer()
	for range b.N {
		z := bzip2.NewReader(bytes.NewReader(file))
		decompressTo := func(offset int64) {
			for z.InputOffset() < offset {
				_, err := z.Read(buffer)
				if err == io.EOF {
					return
				}
				check(b, err)
			}
		}
		source := &interruptedReader{Reader: bytes.NewReader(file), every: turnBytes, interrupt: func(offset int64) {
			decompressing += secondsFor(func() { decompressTo(offset) })
			reading += secondsFor(func() {
				for range readsPerTurn {
					_, err := data.ReadAt(page, random.Int64N(data.Size()-int64(len(page))+1))
					check(b, err)
				}
			})
			reads += readsPerTurn
		}}
		all += secondsFor(func() {
			_, err := bzfile.BuildIndex(source, bzip2.ReaderConfig{})
			check(b, err)
			source.interrupt(math.MaxInt64)
		})
	}
	stored := saved(b, index)
	var blocks int
	for range index.Blocks() {
		blocks++
	}
	b.ReportMetric((all-decompressing-reading)/decompressing, "index/decompress")
	b.ReportMetric(100*float64(len(stored))/float64(len(file)), "index-%")
	b.ReportMetric(reading/reads/(decompressing/float64(b.N)/float64(blocks)), "read/block")
	b.Logf("%d bytes of data, %d compressed, %d blocks, an index of %d; %.0f reads", data.Size(), len(file), blocks, len(stored), reads)
}

// BenchmarkFileInSequence gives a File's elapsed time as a multiple of a Reader's with
// the same workers: the median of alternating runs on 40 MB of text, in reads of 32 KB.
func BenchmarkFileInSequence(b *testing.B) {
	file := bytes.Repeat(testenv.ReadShared(b, "corpus/silesia/dickens.bz2"), 4)
	buffer := make([]byte, 32<<10)
	timeOf := func(r io.Reader) float64 {
		start := time.Now()
		_, err := io.CopyBuffer(struct{ io.Writer }{io.Discard}, struct{ io.Reader }{r}, buffer)
		check(b, err)
		return time.Since(start).Seconds()
	}
	for _, x := range []*bzfile.Index{nil, indexOf(b, file)} {
		for _, workers := range []int{1, 2} {
			b.Run(fmt.Sprintf("indexed=%v/workers=%d", x != nil, workers), func(b *testing.B) {
				c := withWorkers(x, workers)
				ratios := make([]float64, b.N)
				for i := range ratios {
					ratios[i] = timeOf(c.Open(bytes.NewReader(file))) / timeOf(c.Reader.NewReader(bytes.NewReader(file)))
				}
				slices.Sort(ratios)
				b.ReportMetric(ratios[b.N/2], "file/reader")
			})
		}
	}
}

// BenchmarkMap gives the speed of Map, with a function that only reads, as a multiple
// of a Reader's. Both have two workers, and the figure is the median of alternating runs.
// The work that is not shared among cores is what a profile shows under the feeder,
// stream.Live and mapParts.
func BenchmarkMap(b *testing.B) {
	dickens := testenv.ReadShared(b, "corpus/silesia/dickens.bz2")
	var silesia []byte
	for _, name := range testenv.CorpusNames(b, "silesia") {
		silesia = append(silesia, testenv.ReadShared(b, "corpus/"+name+".bz2")...)
	}
	buffered := func(r io.Reader) (int64, error) {
		return io.Copy(struct{ io.Writer }{io.Discard}, struct{ io.Reader }{r})
	}
	for _, c := range []struct {
		name   string
		file   []byte
		config bzfile.MapConfig
	}{
		{"dickens", dickens, bzfile.MapConfig{}},
		{"nci", testenv.ReadShared(b, "corpus/silesia/nci.bz2"), bzfile.MapConfig{}},
		{"random", compress(b, testenv.Random(1, 20*testenv.MB), 9), bzfile.MapConfig{}},
		{"silesia", silesia, bzfile.MapConfig{}},
		{"text", bytes.Repeat(dickens, 10), bzfile.MapConfig{}},
		{"text/1MiB", bytes.Repeat(dickens, 10), bzfile.MapConfig{PartSize: 1 << 20}},
		{"text/Quote", bytes.Repeat(dickens, 10), bzfile.MapConfig{Quote: '"'}},
		{"records/Quote", compress(b, testenv.Records(1, 50*testenv.MB), 9), bzfile.MapConfig{Quote: '"', Header: 1}},
	} {
		b.Run(c.name, func(b *testing.B) {
			config := c.config
			config.Workers = 2
			ratios := make([]float64, b.N)
			for i := range ratios {
				start := time.Now()
				_, err := buffered(bzip2.ReaderConfig{Concurrency: 2}.NewReader(bytes.NewReader(c.file)))
				check(b, err)
				middle := time.Now()
				for _, err := range bzfile.Map(context.Background(), bytes.NewReader(c.file), int64(len(c.file)), config, buffered) {
					check(b, err)
				}
				ratios[i] = middle.Sub(start).Seconds() / time.Since(middle).Seconds()
			}
			slices.Sort(ratios)
			b.ReportMetric(ratios[b.N/2], "map/reader")
		})
	}
}

// BenchmarkReadersTakingTurns has readers read 2 MB each of level-9 text, in turns of
// 4 KB, with the default cache. About 110 of its blocks fit.
func BenchmarkReadersTakingTurns(b *testing.B) {
	const length = 2 << 20
	file := largeFile(b)
	x := indexOf(b, file)
	for _, readers := range []int{16, 17, 64, 128, 220} {
		b.Run(fmt.Sprint(readers), func(b *testing.B) {
			b.SetBytes(int64(readers) * length)
			for range b.N {
				takeTurns(b, covered(x, bytes.NewReader(file)), readers, x.Size()/int64(readers), length, nil)
			}
		})
	}
}

// An interruptedReader calls interrupt with its offset, every so many bytes.
type interruptedReader struct {
	io.Reader
	every, offset int64
	interrupt     func(offset int64)
}

func (r *interruptedReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	r.offset += int64(n)
	if r.offset%r.every < int64(n) {
		r.interrupt(r.offset)
	}
	return n, err
}

func secondsFor(work func()) float64 {
	start := clock()
	work()
	return (clock() - start).Seconds()
}
