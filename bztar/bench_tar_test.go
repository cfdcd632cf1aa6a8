//go:build unix

package bztar_test

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bztar"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// These benchmarks compare the time with that of tar and lbzip2, as the median of
// alternating runs. tar is a process of its own, and so may use one core more.

func BenchmarkAddDir(b *testing.B) {
	testenv.Program(b, "lbzip2")
	root := goRoot(b)
	for _, workers := range []int{1, 2} {
		b.Run(fmt.Sprint("workers=", workers), func(b *testing.B) {
			var ratios []float64
			for b.Loop() {
				ours := secondsFor(func() {
					w, err := bztar.NewWriter(new(bytes.Buffer), bzip2.WriterConfig{Concurrency: workers})
					testenv.NoErr(b, err)
					testenv.NoErr(b, errors.Join(w.AddDir(filepath.Join(root, "src"), bztar.AddConfig{Prefix: "src"}), w.Close()))
				})
				theirs := secondsFor(func() {
					testenv.Run(b, nil, "tar", "-I", fmt.Sprint("lbzip2 -n", workers), "--sort=name", "-cf", "-", "-C", root, "src")
				})
				ratios = append(ratios, ours/theirs)
			}
			b.ReportMetric(median(ratios), "ours/tar")
		})
	}
}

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
