package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/pflag"

	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/cmd/internal/flagvalue"
	"github.com/bzip2/bzip2/cmd/internal/terminal"
	"github.com/bzip2/bzip2/cmd/internal/workers"
	"github.com/bzip2/bzip2/wzip"
)

const (
	wzipSuffix      = ".wz"
	wzipIndexSuffix = ".wzi" // added to the compressed file's whole name
)

var wzipCommand = command{
	summary: "compress, decompress or index in the wzip format, which is not bzip2",
	usage:   "[options] [FILE...]",
	help: `Compresses each FILE to FILE.wz or, with -d, the reverse. FILE is kept. With no
FILE, or for "-", it reads standard input and writes standard output.

No bzip2 program reads wzip. Choose the gamma coder to search the file, and the
adaptive coder for size. --index also saves FILE.wz.wzi, for "bztool search". A
FILE that is already in wzip format is then only indexed.

Without -T, it uses as many cores as fit in 4 GiB of memory.

Examples:
  bztool wzip --index app.log
  bztool wzip --index old.log.wz
  bztool wzip -d app.log.wz
  tar -c src | bztool wzip --coder adaptive --block-size 16M > src.tar.wz
  bztool wzip -dc src.tar.wz | tar -t`,
	setUp: setUpWzip,
}

var wzipCoders = map[string]wzip.Coder{"gamma": wzip.Gamma, "range": wzip.Range, "adaptive": wzip.Adaptive}

// wzipMemoryBudget limits the workers, unless the user gives their number.
const wzipMemoryBudget = 4 << 30

// mebibytes spells a size as a flag takes it.
func mebibytes(size int) string { return fmt.Sprintf("%dM", size>>20) }

// wzipWorkers returns how many workers to start that each take so much memory.
func wzipWorkers(count workers.Count, memory int64) int {
	n := count.For(workers.Job{Memory: memory})
	if count == workers.Default {
		return int(min(int64(n), wzipMemoryBudget/memory))
	}
	return n
}

// wzipReaderConfig allows for the largest blocks, since any block of a file may be one.
func wzipReaderConfig(count workers.Count) wzip.ReaderConfig {
	return wzip.ReaderConfig{Concurrency: wzipWorkers(count, files.WzipReaderMemory*files.WzipMaxBlockSize)}
}

type wzipJob struct {
	console
	decompress, test, index, toStdout, force, quiet bool

	output  string
	workers *workers.Count
	config  wzip.WriterConfig
}

func setUpWzip(flags *pflag.FlagSet) func(console, []string) error {
	j := wzipJob{workers: workersFlags(flags)}
	flags.BoolVarP(&j.decompress, "decompress", "d", false, "decompress")
	flags.BoolVarP(&j.test, "test", "t", false, "check compressed files, and write nothing")
	flags.BoolVar(&j.index, "index", false, "save an index beside the compressed file")
	flags.BoolVarP(&j.toStdout, "stdout", "c", false, "write to standard output")
	flags.StringVarP(&j.output, "output", "o", "", "write to `FILE`")
	flags.BoolVarP(&j.force, "force", "f", false, "replace files, and allow compressed data on a terminal")
	flags.BoolVarP(&j.quiet, "quiet", "q", false, "show no progress bar")
	coder := flagvalue.Choice{Value: "gamma", Words: []string{"gamma", "range", "adaptive"}}
	flags.Var(&coder, "coder", "`NAME` of the coder: gamma (fastest, searchable), range or adaptive (smallest)")
	largest := mebibytes(files.WzipMaxBlockSize)
	blockSize := flags.StringP("block-size", "b", mebibytes(files.WzipDefaultBlockSize), "`SIZE` of a block in bytes, up to "+largest)

	return func(c console, paths []string) error {
		j.console = c
		j.decompress = j.decompress || j.test
		j.config.Coder = wzipCoders[coder.Value]
		var size flagvalue.Size
		sizeErr := size.Set(*blockSize)
		switch {
		case sizeErr != nil || size < 1 || size > files.WzipMaxBlockSize:
			return usageError(fmt.Sprintf("invalid block size %q: want 1 to %s, such as 900000, 512K or 8M", *blockSize, largest))
		case flags.Changed("output") && j.output == "":
			return usageError("--output needs a file name")
		case j.output != "" && (j.toStdout || j.test):
			return usageError("--output does not go with --stdout or --test")
		case j.output != "" && len(paths) > 1:
			return usageError("--output takes only one input")
		case j.index && j.decompress:
			return usageError("--index does not go with --decompress or --test")
		case j.index && j.config.Coder != wzip.Gamma:
			return usageError("--index needs the gamma coder")
		case j.index && j.toStdout && len(paths) > 1:
			return usageError("--index with --stdout takes only one input")
		case len(paths) == 0:
			paths = []string{"-"}
		}
		memoryPerByte := int64(files.WzipWriterMemory)
		if j.index { // a Reader builds it, beside the Writer
			memoryPerByte += files.WzipReaderMemory
		}
		j.config.BlockSize, j.config.Concurrency = int(size), wzipWorkers(*j.workers, memoryPerByte*int64(size))
		return j.convertAll(paths)
	}
}

// convertAll goes on after a file has failed.
func (j *wzipJob) convertAll(paths []string) error {
	if len(paths) == 1 {
		return j.convert(paths[0])
	}
	if err := files.CheckAppend(j.out, paths); err != nil {
		return err
	}
	failed := 0
	for _, path := range paths {
		if err := j.convert(path); err != nil {
			j.say("%v", err)
			failed++
		}
	}
	if failed > 0 {
		return fmt.Errorf("%d of %d files failed", failed, len(paths))
	}
	return nil
}

func (j *wzipJob) convert(path string) error {
	in, err := j.open(path)
	if err != nil {
		return err
	}
	defer in.Close()
	if j.decompress && !j.force && terminal.Is(in.File) {
		return errors.New("compressed data is not read from a terminal: name a file, or use --force")
	}

	// An action turns the input into the output, whose name follows from path.
	action, name := j.compressTo, path+wzipSuffix
	switch {
	case j.test:
		return j.decompressTo(io.Discard, in)
	case j.decompress:
		action, name = j.decompressTo, strings.TrimSuffix(path, wzipSuffix)
	case j.index && (hasWzipSuffix(path) || startsAsWzip(in)):
		action, name = j.saveIndex, path+wzipIndexSuffix
	case j.index:
		return j.compressAndIndex(j.outputName(path, name), in)
	}
	name = j.outputName(path, name)
	switch {
	case name == "-" && !j.decompress && !j.force && terminal.Is(j.out):
		return errors.New("compressed data is not written to a terminal: redirect it, or use --force")
	case name != "-" && j.decompress && j.output == "" && !hasWzipSuffix(path):
		return fmt.Errorf("%s: name is not of the form NAME%s: use --output or --stdout", path, wzipSuffix)
	}
	out, err := j.create(name, files.CreateOptions{Force: j.force, Converted: in.IsRegular() && !j.index}, in)
	if err != nil {
		return err
	}
	defer out.Discard()
	if err := action(out, in); err != nil {
		return err
	}
	return out.Commit()
}

func hasWzipSuffix(path string) bool {
	return filepath.Ext(path) == wzipSuffix && filepath.Base(path) != wzipSuffix
}

// startsAsWzip looks at the version too, so that a text may start with "WZIP".
func startsAsWzip(in *files.Input) bool {
	const start = files.WzipMagic + string(rune(files.WzipVersion))
	return strings.HasPrefix(string(in.Peek(len(start))), start)
}

// outputName returns the name that the flags choose for the output of path, with
// "-" for standard output.
func (j *wzipJob) outputName(path, usual string) string {
	if j.toStdout || (j.output == "" && path == "-") {
		return "-"
	}
	return cmp.Or(j.output, usual)
}

// startProgress returns nil where a bar would be in the way of what is typed or shown on
// the terminal. out is what console.create has returned.
func (j *wzipJob) startProgress(out io.Writer, in *files.Input) *terminal.Progress {
	standard, _ := out.(standardOutput)
	if j.quiet || terminal.Is(standard.Writer) || terminal.Is(in.File) {
		return nil
	}
	return terminal.NewProgress(j.err, in.Name, in.Size())
}

func (j *wzipJob) compressTo(out io.Writer, in *files.Input) error {
	z, err := j.config.NewWriter(out)
	if err != nil {
		return err
	}
	progress := j.startProgress(out, in)
	defer progress.Close()
	if _, err := io.Copy(z, progress.Reader(in)); err != nil {
		return files.About(in.Name, err)
	}
	return z.Close()
}

func (j *wzipJob) decompressTo(out io.Writer, in *files.Input) error {
	const bufferSize = 256 << 10 // makes system calls rare, yet stays in the cache
	progress := j.startProgress(out, in)
	defer progress.Close()
	z := wzipReaderConfig(*j.workers).NewReader(progress.Reader(in))
	// The struct hides out's ReadFrom, which would bring a small buffer of its own.
	_, err := io.CopyBuffer(struct{ io.Writer }{out}, z, make([]byte, bufferSize))
	return in.ExplainWzip(err)
}

func (j *wzipJob) saveIndex(out io.Writer, in *files.Input) error {
	progress := j.startProgress(out, in)
	defer progress.Close()
	index, err := wzip.BuildIndex(progress.Reader(in), wzipReaderConfig(*j.workers))
	if err != nil {
		return explainIndexing(in, err)
	}
	return writeIndex(out, index)
}

// explainIndexing words an error of [wzip.BuildIndex].
func explainIndexing(in *files.Input, err error) error {
	if errors.Is(err, errors.ErrUnsupported) {
		return fmt.Errorf("%s: only a file of the gamma coder can be indexed; convert it with 'bztool wzip -dc OLD.wz | bztool wzip --index -o NEW.wz'", in.Name)
	}
	return in.ExplainWzip(err)
}

// compressAndIndex builds the index from the compressed bytes as they are written.
func (j *wzipJob) compressAndIndex(name string, in *files.Input) error {
	if name == "-" {
		return usageError("--index needs a compressed file to lie beside: use --output")
	}
	out, err := j.create(name, files.CreateOptions{Force: j.force, Converted: in.IsRegular()}, in)
	if err != nil {
		return err
	}
	defer out.Discard()
	indexOut, err := j.create(name+wzipIndexSuffix, files.CreateOptions{Force: j.force}, in)
	if err != nil {
		return err
	}
	defer indexOut.Discard()

	compressed, tee := io.Pipe()
	defer compressed.Close() // which ends the goroutine
	go func() { tee.CloseWithError(j.compressTo(io.MultiWriter(out, tee), in)) }()
	index, err := wzip.BuildIndex(compressed, wzip.ReaderConfig{Concurrency: j.config.Concurrency})
	if err != nil {
		return err
	}
	if err := writeIndex(indexOut, index); err != nil {
		return err
	}
	if err := out.Commit(); err != nil {
		return err
	}
	return indexOut.Commit()
}
