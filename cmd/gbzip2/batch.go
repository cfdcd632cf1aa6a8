package main

// A small file has too few blocks to occupy the workers, and takes less time than
// the wait for the disk. So small files go in batches: several are worked on at once,
// then all outputs are synced together, and only then are the inputs removed. The
// files, messages and status are those of working on one file after another.

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/cmd/internal/safefile"
	"github.com/bzip2/bzip2/cmd/internal/workers"
)

const (
	// smallSize is the most data in a small file: a few blocks.
	smallSize = 2 << 20

	// batchSizePerWorker bounds the disk space that a batch's outputs take beside
	// its inputs, and the work that a signal discards.
	batchSizePerWorker = 4 * smallSize

	// usualRatio turns a compressed size into a guess at the data's.
	usualRatio = 4
)

// diskWaiters returns how many calls may wait for the disk at once. Each takes a
// thread, for which a build with cgo reserves a stack and a malloc arena.
func diskWaiters() int {
	const (
		most         = 32                // the depth of a SATA drive's queue
		stack, arena = 8 << 20, 64 << 20 // glibc's defaults
	)
	return workers.Count(most).For(workers.Job{Memory: stack + arena})
}

// processFiles works on c.inputs. An error says why it did not start.
func (c *command) processFiles() error {
	if err := c.checkStdout(); err != nil {
		return err
	}
	maxFiles := safefile.MaxBatch()
	if c.writesData() {
		maxFiles = 1
	}
	for rest, alone := c.inputs, false; len(rest) > 0; {
		limit := maxFiles
		if alone {
			limit = 1
		}
		done, again := c.process(c.nextBatch(rest[:min(len(rest), limit)]))
		rest, alone = rest[len(done):], again
		if len(done) > 0 && c.endsRun(done[len(done)-1].err) && len(rest) > 0 {
			c.warn("%d of %d files were left as they are, from %s on", len(rest), len(c.inputs), rest[0].name)
			break
		}
	}
	return nil
}

// endsRun reports whether the files after one that failed with err are left alone.
func (c *command) endsRun(err error) bool {
	if c.recursive && errors.As(err, new(files.DataError)) {
		return false
	}
	return !c.mode.onlyReads() && errors.As(err, new(fatalError))
}

// nextBatch returns jobs for the first of inputs, and as many more as can go with it.
func (c *command) nextBatch(inputs []input) (batch []*job) {
	var size int64
	claimed := nameSet{}
	for _, in := range inputs {
		j := c.newJob(in)
		// One job's input or output may be another's, as in "gbzip2 -d a.bz2.bz2 a.bz2".
		independent := claimed.add(j.name)
		if independent && j.outName != "" {
			independent = claimed.add(j.outName)
		}
		own, small := c.dataSize(j)
		size += own
		fits := small && independent && size <= int64(c.workerCount)*batchSizePerWorker
		if len(batch) > 0 && !fits {
			break
		}
		batch = append(batch, j)
		if !small {
			break
		}
	}
	return batch
}

// dataSize guesses how much uncompressed data j has, and reports whether it is small.
func (c *command) dataSize(j *job) (size int64, small bool) {
	if j.err != nil {
		return 0, true
	}
	if j.entry == nil {
		return 0, false // standard input
	}
	size = min(j.entry.Size(), smallSize+1) // so that the product cannot overflow
	if c.mode != compress {
		size *= usualRatio
	}
	return size, j.entry.Mode().IsRegular() && size <= smallSize
}

// A nameSet holds the folders of paths by their last element, in lower case since
// some file systems ignore case.
type nameSet map[string][]*folder

// A folder is looked up only once two paths end alike.
type folder struct {
	path string
	info fs.FileInfo
}

func (f *folder) stat() fs.FileInfo {
	if f.info == nil {
		f.info, _ = os.Stat(f.path + ".")
	}
	return f.info
}

// add adds path, and reports whether it is surely another entry than those before.
func (s nameSet) add(path string) bool {
	dir, name := filepath.Split(path)
	name, own := strings.ToLower(name), &folder{path: dir}
	clash := slices.ContainsFunc(s[name], func(other *folder) bool {
		return own.stat() == nil || os.SameFile(own.stat(), other.stat())
	})
	s[name] = append(s[name], own)
	return !clash
}

// process does a batch's jobs up to the first that ends the run, and reports on them.
// It returns those. If again is set, the next job is to be tried alone: it failed,
// but perhaps only because the others took the room on the disk.
func (c *command) process(batch []*job) (done []*job, again bool) {
	defer func() {
		for _, j := range batch {
			j.close()
		}
	}()
	c.transferAll(batch)
	done = batch
	if i := slices.IndexFunc(batch, func(j *job) bool { return c.endsRun(j.err) }); i >= 0 {
		done = batch[:i+1]
		again = len(batch) > 1 && !errors.As(batch[i].err, new(files.DataError))
		if again {
			done = batch[:i]
		}
	}
	safefile.HoldSignals(func() {
		failed := commit(done)
		if failed >= 0 {
			done, again = done[:failed+1], false
		}
		c.removeInputs(done)
	})
	for _, j := range done {
		c.conclude(j)
	}
	return done, again
}

// removeInputs removes what the jobs have converted. Freeing a file's blocks can
// wait for the disk, so several go at once.
func (c *command) removeInputs(jobs []*job) {
	workers.Loop(len(jobs), diskWaiters(), func(_, i int) bool {
		if j := jobs[i]; j.out != nil && j.err == nil && !c.keep && !j.result.trailingGarbage {
			j.err = removeInput(j.in, j.entry)
		}
		return true
	})
}

// transferAll shares the workers among the jobs.
func (c *command) transferAll(batch []*job) {
	progress := c.startProgress(batch)
	defer progress.Close()
	workers.Loop(len(batch), c.workerCount, func(worker, i int) bool {
		j, coder := batch[i], &c.coders[worker]
		coder.setConcurrency(max(c.workerCount/len(batch), 1))
		if j.err == nil {
			j.err = c.transfer(j, coder, progress)
		}
		return !c.endsRun(j.err)
	})
}

// commit commits the outputs of the jobs that have succeeded so far. It returns the
// index of the job at which that failed, or -1.
func commit(jobs []*job) (failed int) {
	var outputs []*safefile.File
	var indexes []int
	for i, j := range jobs {
		if j.out != nil && j.err == nil {
			outputs, indexes = append(outputs, j.out), append(indexes, i)
		}
	}
	n, err := safefile.CommitAll(outputs, diskWaiters())
	if err == nil {
		return -1
	}
	jobs[indexes[n]].err = fatalError{err}
	return indexes[n]
}
