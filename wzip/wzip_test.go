package wzip

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

var coderNames = []string{Gamma: "gamma", Range: "range", Adaptive: "adaptive"}

func eachCoder(t *testing.T, test func(*testing.T, Coder)) {
	for coder, name := range coderNames {
		t.Run(name, func(t *testing.T) { test(t, Coder(coder)) })
	}
}

// eachConcurrency runs a test in the calling goroutine, and with workers.
func eachConcurrency(t *testing.T, test func(t *testing.T, workers int)) {
	for _, workers := range []int{0, 2, 5} {
		t.Run(fmt.Sprintf("%d workers", workers), func(t *testing.T) { test(t, workers) })
	}
}

// isDamage reports whether err is of a kind that invalid or cut-off input gives.
func isDamage(err error) bool { return errors.Is(err, ErrCorrupt) || err == io.ErrUnexpectedEOF }

func newWriter(t testing.TB, c WriterConfig, w io.Writer) *Writer {
	t.Helper()
	z, err := c.NewWriter(w)
	testenv.NoErr(t, err)
	return z
}

func compress(t testing.TB, c WriterConfig, data []byte) []byte {
	t.Helper()
	var out bytes.Buffer
	z := newWriter(t, c, &out)
	testenv.WriteAll(t, z, data)
	testenv.NoErr(t, z.Close())
	return out.Bytes()
}

func decompress(stream []byte) ([]byte, error) {
	var out bytes.Buffer
	_, err := out.ReadFrom(NewReader(bytes.NewReader(stream)))
	return out.Bytes(), err
}

func mustDecompress(t testing.TB, stream []byte) []byte {
	t.Helper()
	data, err := decompress(stream)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestRoundTrip(t *testing.T) {
	eachCoder(t, func(t *testing.T, coder Coder) {
		r := testenv.Rand(1)
		for seed := range uint64(150) {
			data := testenv.Mixed(seed, r.IntN(1<<r.IntN(17)))
			blockSize := r.IntN(2) * (1 + len(data)/(1+r.IntN(20)))
			stream := compress(t, WriterConfig{BlockSize: blockSize, Coder: coder}, data)
			testenv.SameBytes(t, mustDecompress(t, stream), data)
			if len(data) < 5000 {
				testenv.SameBytes(t, decodeBySpec(t, stream), data)
			}
		}
	})
}

func TestLargestBlockOfOneSymbol(t *testing.T) {
	data := bytes.Repeat([]byte{0xff}, maxBlockSize+1)
	testenv.SameBytes(t, mustDecompress(t, compress(t, WriterConfig{BlockSize: maxBlockSize}, data)), data)
}

func TestNoiseIsStored(t *testing.T) {
	eachCoder(t, func(t *testing.T, coder Coder) {
		data := testenv.Random(1, 50_000)
		stream := compress(t, WriterConfig{Coder: coder}, data)
		if got, want := len(stream)-len(data), 6+3+3+4+5; got != want {
			t.Errorf("noise grew by %d bytes, want %d", got, want)
		}
	})
}

// The golden files are what version 1 of the format means. Never write them again.
// The short ones have blocks of every kind, and the long ones runs of every size.
func TestGolden(t *testing.T) {
	for _, golden := range []struct {
		suffix    string
		blockSize int
		sha256    string
	}{
		{"", 8192, "1960a725f3c8080bdeaebb6f781a5479237a7395b2888bf9b06cca4c30e8e9fc"},
		{"-long", maxBlockSize, "b7751132e046a4c5eac62e41a403547de120dbe01395d95a1dcfb19de2ab99fb"},
	} {
		for coder, name := range coderNames {
			t.Run(name+golden.suffix, func(t *testing.T) {
				long := golden.blockSize == maxBlockSize
				if long && (testing.Short() || testenv.Race) {
					t.Skip("takes long")
				}
				stream := readGolden(t, name+golden.suffix)
				data := mustDecompress(t, stream)
				if got := fmt.Sprintf("%x", sha256.Sum256(data)); got != golden.sha256 {
					t.Fatalf("SHA-256 is %s, want %s", got, golden.sha256)
				}
				// Every platform writes the same bytes.
				if !long || testenv.Long() {
					testenv.SameBytes(t, compress(t, WriterConfig{BlockSize: golden.blockSize, Coder: Coder(coder)}, data), stream)
				}
				if !long {
					testenv.SameBytes(t, decodeBySpec(t, stream), data)
				}
			})
		}
	}
}

func readGolden(t testing.TB, name string) []byte {
	t.Helper()
	stream, err := os.ReadFile("testdata/v1-" + name + ".wz")
	if err != nil {
		t.Fatal(err)
	}
	return stream
}

// Table 1 of the paper, in bits per byte.
var paperTable = []struct {
	name            string
	gamma, ranged88 float64
}{
	{"E.coli", 2.1780, 2.1017},
	{"asyoulik.txt", 2.6304, 2.5875},
	{"bible.txt", 1.6109, 1.5901},
	{"cp.html", 2.6949, 2.6465},
	{"fields.c", 2.4387, 2.4186},
	{"kennedy.xls", 1.4269, 1.3998},
	{"random.txt", 6.7949, 6.5210},
	{"sum", 2.9500, 2.8792},
	{"world192.txt", 1.4699, 1.4540},
	{"xargs.1", 3.3820, 3.3404},
}

func TestPaperTable(t *testing.T) {
	for _, row := range paperTable {
		t.Run(row.name, func(t *testing.T) {
			if !testenv.Long() && len(testenv.ReadShared(t, "corpus/canterbury/"+row.name+".bz2")) > 100_000 {
				t.Skip("needs -long")
			}
			data, bzip2 := testenv.Corpus(t, "canterbury/"+row.name)
			perByte := func(size int) float64 { return 8 * float64(size) / float64(len(data)) }
			limits := []float64{Gamma: 1.02 * row.gamma, Range: 1.02 * row.ranged88, Adaptive: row.ranged88}
			if len(data) >= 100_000 {
				limits[Adaptive] *= 0.97
			}
			for coder, limit := range limits {
				stream := compress(t, WriterConfig{BlockSize: maxBlockSize, Coder: Coder(coder)}, data)
				testenv.SameBytes(t, mustDecompress(t, stream), data)
				size, tree := len(stream), treeSize(stream)
				t.Logf("%-8s %.4f, the tree alone %.4f; bzip2 %.4f", coderNames[coder], perByte(size), perByte(tree), perByte(len(bzip2)))
				if len(data) < 50_000 {
					size = tree // the paper may not count headers
				}
				if perByte(size) > limit {
					t.Errorf("%s takes %.4f bits per byte, want at most %.4f", coderNames[coder], perByte(size), limit)
				}
			}
		})
	}
}

// treeSize returns the size of the first block's body.
func treeSize(stream []byte) int {
	var p parser
	var h blockHeader
	p.reset(bytes.NewReader(stream))
	_ = p.nextBlock(&h) // the stream is valid
	return h.size
}

func TestAdaptiveBeatsBzip2(t *testing.T) {
	if !testenv.Long() {
		t.Skip("needs -long")
	}
	// BenchmarkSilesia reports the sizes for the whole corpus.
	data, bzip2 := testenv.Corpus(t, "silesia/xml")
	if size := len(compress(t, WriterConfig{Coder: Adaptive}, data)); size >= len(bzip2) {
		t.Errorf("got %d bytes, and bzip2 -9 makes %d", size, len(bzip2))
	}
}

func BenchmarkSilesia(b *testing.B) {
	var files [][]byte
	var total, bzip2Total int
	for _, name := range testenv.CorpusNames(b, "silesia") {
		data, bzip2 := testenv.Corpus(b, name)
		files, total, bzip2Total = append(files, data), total+len(data), bzip2Total+len(bzip2)
	}
	for coder, name := range coderNames {
		b.Run(name, func(b *testing.B) {
			size := benchmarkBothWays(b, Coder(coder), files, total)
			b.Logf("%d bytes, %.4f of bzip2 -9", size, float64(size)/float64(bzip2Total))
		})
	}
}

func BenchmarkText(b *testing.B) {
	for _, size := range []int{1 << 10, 1 << 20} {
		for coder, name := range coderNames {
			b.Run(fmt.Sprintf("%s/%d", name, size), func(b *testing.B) {
				benchmarkBothWays(b, Coder(coder), [][]byte{testenv.Text(1, size)}, size)
			})
		}
	}
}

func benchmarkBothWays(b *testing.B, coder Coder, files [][]byte, total int) (size int) {
	var streams [][]byte
	for _, data := range files {
		stream := compress(b, WriterConfig{Coder: coder}, data)
		streams, size = append(streams, stream), size+len(stream)
	}
	b.Run("write", func(b *testing.B) {
		b.SetBytes(int64(total))
		b.ReportAllocs()
		for range b.N {
			for _, data := range files {
				compress(b, WriterConfig{Coder: coder}, data)
			}
		}
	})
	b.Run("read", func(b *testing.B) {
		b.SetBytes(int64(total))
		b.ReportAllocs()
		for range b.N {
			for _, stream := range streams {
				if _, err := io.Copy(io.Discard, NewReader(bytes.NewReader(stream))); err != nil {
					b.Fatal(err)
				}
			}
		}
	})
	return size
}
