package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/cmd/bztool/internal/salvage"
	"github.com/bzip2/bzip2/cmd/internal/terminal"
	"github.com/bzip2/bzip2/cmd/internal/workers"
	"github.com/bzip2/bzip2/internal/seek"
)

// saveArchive is the work of "recover --tar", once the sound blocks are known.
func (j *recoverJob) saveArchive(log io.Writer) error {
	if j.format.Value != "bz2" {
		return j.writeMembers(j.out, log)
	}
	count := workers.Default.For(workers.Encoding(bzip2.BestCompression, bzip2.EffortDefault))
	z, err := bzip2.WriterConfig{Concurrency: count}.NewWriter(j.out)
	if err != nil {
		return err
	}
	if err := j.writeMembers(z, log); err != nil {
		return err
	}
	return z.Close()
}

func (j *recoverJob) writeMembers(w, log io.Writer) (err error) {
	j.members, err = salvage.Archive(w, j.tarRuns(), func(line string) { fmt.Fprintln(log, terminal.Escape(line)) })
	if errors.Is(err, seek.ErrMismatch) {
		return errFileChanged
	}
	return err
}

var errFileChanged = errors.New("the file has changed while it was read")

// tarRuns returns the data between the gaps, which is decoded again as it is read.
func (j *recoverJob) tarRuns() (runs []*io.SectionReader) {
	const cacheSize = 4 << 20 // a few blocks, as a read that starts in one may end in the next
	changed := func(int64, int64, error) error { return errFileChanged }
	data := seek.NewReader(j.file, j.sound, bzip2.ReaderConfig{}, cacheSize, changed)
	var start int64
	for _, end := range append(j.gaps, j.sound.Size()) {
		runs, start = append(runs, io.NewSectionReader(data, start, end-start)), end
	}
	return runs
}
