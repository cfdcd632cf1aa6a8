//go:build unix

package bztar_test

import (
	"fmt"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bztar"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// BenchmarkExtract compares the time with that of tar and lbzip2, as the median of
// alternating runs. tar is a process of its own, and so may use one core more.
func BenchmarkExtract(b *testing.B) {
	testenv.Program(b, "lbzip2")
	file := benchArchive(b)
	for _, workers := range []int{1, 2} {
		b.Run(fmt.Sprint("workers=", workers), func(b *testing.B) {
			config := bztar.ExtractConfig{Reader: bzip2.ReaderConfig{Concurrency: workers}}
			var ratios []float64
			for b.Loop() {
				ourDir, theirDir := tempDir(b), tempDir(b)
				ours := secondsFor(func() { check(b, extract(b, config, ourDir, file)) })
				theirs := secondsFor(func() {
					testenv.Run(b, file, "tar", "-I", fmt.Sprint("lbzip2 -n", workers), "-xf", "-", "-C", theirDir, "--no-same-owner")
				})
				ratios = append(ratios, ours/theirs)
			}
			b.ReportMetric(median(ratios), "ours/tar")
		})
	}
}
