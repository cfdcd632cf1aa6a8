package bztar_test

import (
	"archive/tar"
	"bytes"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/bztar"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func goRoot(b *testing.B) string {
	return strings.TrimSpace(string(testenv.Run(b, nil, "go", "env", "GOROOT")))
}

// benchArchive returns the file that BZTAR_BENCH names, or else Go's source tree.
func benchArchive(b *testing.B) []byte {
	if name := os.Getenv("BZTAR_BENCH"); name != "" {
		return readFile(b, name)
	}
	file, err := bzip2.WriterConfig{}.AppendCompressed(nil, testenv.Run(b, nil, "tar", "-cf", "-", "-C", goRoot(b), "src"))
	check(b, err)
	return file
}

func secondsFor(work func()) float64 {
	start := time.Now()
	work()
	return time.Since(start).Seconds()
}

func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

// BenchmarkArchive compares each job with a pass of a bzip2.Reader, as the median of
// alternating runs. A cold read opens a new FS for one member of under 16 KB.
func BenchmarkArchive(b *testing.B) {
	file := benchArchive(b)
	x := indexOf(b, file)
	blocks, err := bzfile.BuildIndex(bytes.NewReader(file), bzip2.ReaderConfig{})
	check(b, err)
	var blockCount float64
	for range blocks.Blocks() {
		blockCount++
	}
	var all, small []string
	for h := range x.Members() {
		if h.Typeflag == tar.TypeReg {
			all = append(all, path.Clean(h.Name))
			if h.Size > 0 && h.Size < 16<<10 {
				small = append(small, path.Clean(h.Name))
			}
		}
	}
	read := func(fsys fs.FS, names ...string) {
		for _, name := range names {
			f, err := fsys.Open(name)
			check(b, err)
			_, err = io.Copy(io.Discard, f)
			check(b, err)
		}
	}

	var indexing, reading, cold, loading []float64
	random, stored := testenv.Rand(1), saved(b, x)
	b.ResetTimer()
	for range b.N {
		index := secondsFor(func() { _, err = bztar.BuildIndex(bytes.NewReader(file), bzip2.ReaderConfig{}) })
		check(b, err)
		pass := secondsFor(func() { _, err = io.Copy(io.Discard, bzip2.NewReader(bytes.NewReader(file))) })
		check(b, err)
		indexing = append(indexing, index/pass)
		reading = append(reading, secondsFor(func() { read(x.Open(bytes.NewReader(file)), all...) })/pass)
		for range 20 {
			cold = append(cold, secondsFor(func() { read(x.Open(bytes.NewReader(file)), small[random.IntN(len(small))]) })/pass*blockCount)
		}
		loading = append(loading, 1000*secondsFor(func() { check(b, new(bztar.Index).UnmarshalBinary(stored)) }))
	}
	b.ReportMetric(median(indexing), "index/pass")
	b.ReportMetric(median(reading), "all/pass")
	b.ReportMetric(median(cold), "cold/block")
	b.ReportMetric(cold[len(cold)*95/100], "cold-p95/block")
	b.ReportMetric(median(loading), "load-ms")
	b.ReportMetric(100*float64(len(stored))/float64(len(file)), "index-%")
	b.Logf("%d bytes, %d compressed, %.0f blocks, %d files, an index of %d", blocks.Size(), len(file), blockCount, len(all), len(stored))
}
