package main

import (
	"errors"
	"path/filepath"

	"github.com/bzip2/bzip2/bench/internal/report"
)

const (
	headlineRegion = "headline"
	chartFile      = "codecs.svg"
)

// pages are the documents that show the figures.
type pages struct{ readme, performance report.Document }

func pagesIn(checkout string) pages {
	return pages{
		readme:      report.Document(filepath.Join(checkout, "README.md")),
		performance: report.Document(filepath.Join(checkout, "docs", "performance.md")),
	}
}

// check finds a missing region before a run, instead of after it.
func (p pages) check() error {
	err := errors.Join(p.readme.Check(headlineRegion), p.performance.Check(machine.name))
	for _, section := range sections {
		err = errors.Join(err, p.performance.Check(section.name))
	}
	return err
}

func (p pages) fill(regions map[string]string, headline string, chart []byte) error {
	err := errors.Join(p.readme.Fill(headlineRegion, headline), p.performance.SaveImage(chartFile, chart))
	for name, markdown := range regions {
		err = errors.Join(err, p.performance.Fill(name, markdown))
	}
	return err
}
