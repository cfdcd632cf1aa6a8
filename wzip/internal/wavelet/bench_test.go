package wavelet

import (
	"math"
	"path"
	"testing"
	"time"

	"github.com/bzip2/bzip2/bwt"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// copyLoop is the paper's yardstick.
//
//go:noinline
func copyLoop(dst, src []byte) {
	dst = dst[:len(src)]
	for i, b := range src { //nolint:staticcheck // copy would move many bytes at once
		dst[i] = b
	}
}

// BenchmarkAgainstCopy times the gamma-coded tree in units of copyLoop. The three
// steps take turns, and each counts with its best time. Mind copy-ns/B: a build in
// which the loop straddles a cache line takes twice as long, and flatters the tree.
func BenchmarkAgainstCopy(b *testing.B) {
	for _, name := range []string{
		"E.coli", "bible.txt", "world192.txt", "kennedy.xls", "asyoulik.txt",
		"random.txt", "sum", "cp.html", "fields.c", "xargs.1",
	} {
		var column []byte
		b.Run(name, func(b *testing.B) {
			if column == nil {
				column, _ = testenv.Corpus(b, path.Join("canterbury", name))
				if _, err := new(bwt.Transformer).Forward(column, column); err != nil {
					b.Fatal(err)
				}
			}
			benchmarkAgainstCopy(b, column)
		})
	}
}

func benchmarkAgainstCopy(b *testing.B, column []byte) {
	var e Encoder
	var d Decoder
	var tree, alphabet, decoded []byte
	copied := make([]byte, len(column))
	copying, encoding, decoding := math.Inf(1), math.Inf(1), math.Inf(1)
	keepBest := func(best *float64, step func()) {
		start := time.Now()
		step()
		*best = min(*best, float64(time.Since(start)))
	}
	b.ResetTimer()
	for range b.N {
		keepBest(&copying, func() { copyLoop(copied, column) })
		keepBest(&encoding, func() { tree, alphabet = e.Encode(tree[:0], column, Gamma) })
		keepBest(&decoding, func() {
			if err := d.Reset(tree, alphabet, len(column), Gamma); err != nil {
				b.Fatal(err)
			}
			decoded = d.Column(decoded)
		})
	}
	b.ReportMetric(copying/float64(len(column)), "copy-ns/B")
	b.ReportMetric(encoding/copying, "encode/copy")
	b.ReportMetric(decoding/copying, "decode/copy")
}
