package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/bzip2/bzip2/cmd/internal/safefile"
	"github.com/bzip2/bzip2/cmd/internal/terminal"
	"github.com/bzip2/bzip2/wzip"
)

const wzipSuffix = ".wz"

func init() {
	commands["wzip"] = command{
		summary: "compress or decompress in the wzip format, which is not bzip2",
		usage:   "[options] [FILE...]",
		help: `Compresses each FILE to FILE.wz or, with -d, the reverse. FILE is kept. With no
FILE, or for "-", it reads standard input and writes standard output.

wzip makes large texts smaller than bzip2 does, but no bzip2 program reads it.

Examples:
  bztool wzip book.txt
  bztool wzip -d book.txt.wz
  tar -c src | bztool wzip --coder adaptive --block-size 16M > src.tar.wz
  bztool wzip -dc src.tar.wz | tar -t`,
		setUp: setUpWzip,
	}
}

var wzipCoders = map[string]wzip.Coder{"gamma": wzip.Gamma, "range": wzip.Range, "adaptive": wzip.Adaptive}

type wzipJob struct {
	console
	decompress, test, toStdout, force, quiet bool

	output string
	writer *wzip.Writer
}

func setUpWzip(flags *pflag.FlagSet) func(console, []string) error {
	var j wzipJob
	flags.BoolVarP(&j.decompress, "decompress", "d", false, "decompress")
	flags.BoolVarP(&j.test, "test", "t", false, "check compressed files, and write nothing")
	flags.BoolVarP(&j.toStdout, "stdout", "c", false, "write to standard output")
	flags.StringVarP(&j.output, "output", "o", "", "write to `FILE`")
	flags.BoolVarP(&j.force, "force", "f", false, "replace files, and allow compressed data on a terminal")
	flags.BoolVarP(&j.quiet, "quiet", "q", false, "show no progress bar")
	coder := flags.String("coder", "gamma", "`NAME` of the coder: gamma (fastest), range or adaptive (smallest)")
	blockSize := flags.StringP("block-size", "b", "4M", "`SIZE` of a block in bytes, K (1024) or M, up to 16M")

	return func(c console, paths []string) (err error) {
		j.console, j.decompress = c, j.decompress || j.test
		if j.writer, err = newWzipWriter(*coder, *blockSize); err != nil {
			return err
		}
		switch {
		case flags.Changed("output") && j.output == "":
			return usageError("--output needs a file name")
		case j.output != "" && (j.toStdout || j.test):
			return usageError("--output does not go with --stdout or --test")
		case j.output != "" && len(paths) > 1:
			return usageError("--output takes only one input")
		case len(paths) == 0:
			paths = []string{"-"}
		}
		return j.convertAll(paths)
	}
}

func newWzipWriter(coderName, blockSize string) (*wzip.Writer, error) {
	coder, ok := wzipCoders[strings.ToLower(coderName)]
	if !ok {
		return nil, usageError(fmt.Sprintf("unknown coder %q: want gamma, range or adaptive", coderName))
	}
	digits := strings.TrimRight(blockSize, "KMiBkmb")
	unit := map[string]uint64{"": 1, "k": 1 << 10, "kib": 1 << 10, "m": 1 << 20, "mib": 1 << 20}[strings.ToLower(blockSize[len(digits):])]
	count, err := strconv.ParseUint(digits, 10, 32)
	if size := count * unit; err == nil && 0 < size && size <= 16<<20 {
		return wzip.WriterConfig{BlockSize: int(size), Coder: coder}.NewWriter(nil)
	}
	return nil, usageError(fmt.Sprintf("invalid block size %q: want 1 to 16M, such as 900000, 512K or 8M", blockSize))
}

// convertAll goes on after a file has failed.
func (j *wzipJob) convertAll(paths []string) error {
	if len(paths) == 1 {
		return j.convert(paths[0])
	}
	failed := 0
	for _, path := range paths {
		if err := j.convert(path); err != nil {
			fmt.Fprintf(j.err, "bztool wzip: %s\n", terminal.Escape(err.Error()))
			failed++
		}
	}
	if failed > 0 {
		return fmt.Errorf("%d of %d files failed", failed, len(paths))
	}
	return nil
}

// A wzipInput is a file or standard input.
type wzipInput struct {
	*sourceFile
	size    int64    // 0 if unknown
	regular *os.File // if it is a named, regular file
}

func (j *wzipJob) convert(path string) error {
	source, err := openSourceFile(j.console, path)
	if err != nil {
		return err
	}
	defer source.Close()
	in := wzipInput{sourceFile: source}
	if in.file != nil {
		if err := j.examine(&in, path != "-"); err != nil {
			return err
		}
	}

	switch {
	case j.test:
		return j.copy(io.Discard, in)
	case j.toStdout || j.output == "-" || j.output == "" && path == "-":
		if !j.decompress && !j.force && terminal.Is(j.out) {
			return errors.New("compressed data is not written to a terminal: redirect it, or use --force")
		}
		return j.copy(j.out, in)
	case j.output != "":
		return j.writeFile(j.output, in)
	case !j.decompress:
		return j.writeFile(path+wzipSuffix, in)
	case filepath.Ext(path) != wzipSuffix || filepath.Base(path) == wzipSuffix:
		return fmt.Errorf("%s: name is not of the form NAME%s: use --output or --stdout", path, wzipSuffix)
	}
	return j.writeFile(strings.TrimSuffix(path, wzipSuffix), in)
}

// examine refuses a file that cannot be the input, and notes what is known of it.
func (j *wzipJob) examine(in *wzipInput, named bool) error {
	info, err := in.file.Stat()
	switch {
	case err != nil:
		return err
	case info.IsDir():
		return fmt.Errorf("%s is a directory", in.name)
	case j.decompress && !j.force && terminal.Is(in.file):
		return errors.New("compressed data is not read from a terminal: name a file, or use --force")
	case !info.Mode().IsRegular():
		return nil
	}
	if output, err := os.Stat(j.output); err == nil && os.SameFile(info, output) {
		return fmt.Errorf("%s is also the output", in.name)
	}
	if in.size = info.Size(); named {
		in.regular = in.file
	}
	return nil
}

func (j *wzipJob) writeFile(path string, in wzipInput) error {
	out, err := safefile.Create(path, safefile.Options{Replace: j.force, Like: in.regular})
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s already exists: use --force to replace it", path)
	} else if err != nil {
		return err
	}
	defer out.Discard()
	if err := j.copy(out, in); err != nil {
		return err
	}
	return out.Commit()
}

func (j *wzipJob) copy(out io.Writer, in wzipInput) error {
	const bufferSize = 256 << 10
	var source io.Reader = in
	// A bar would be in the way of what is typed or shown on the terminal.
	if !j.quiet && !terminal.Is(out) && (in.file == nil || !terminal.Is(in.file)) {
		progress := terminal.NewProgress(j.err, in.name, in.size)
		defer progress.Close()
		source = progress.Reader(source)
	}
	if !j.decompress {
		j.writer.Reset(out)
		if _, err := io.Copy(j.writer, source); err != nil {
			return err
		}
		return j.writer.Close()
	}

	// The struct hides out's ReadFrom, which would bring a small buffer of its own.
	_, err := io.CopyBuffer(struct{ io.Writer }{out}, wzip.NewReader(source), make([]byte, bufferSize))
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("%s: compressed data is empty or cut off: %w", in.name, err)
	case errors.Is(err, wzip.ErrCorrupt):
		return fmt.Errorf("%s: %w", in.name, err)
	}
	return err
}
