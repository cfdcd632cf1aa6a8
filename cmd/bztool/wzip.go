package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/pflag"

	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/cmd/internal/flagvalue"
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
	coder := flagvalue.Choice{Value: "gamma", Words: []string{"gamma", "range", "adaptive"}}
	flags.Var(&coder, "coder", "`NAME` of the coder: gamma (fastest), range or adaptive (smallest)")
	blockSize := flags.StringP("block-size", "b", "4M", "`SIZE` of a block in bytes, up to 16M")

	return func(c console, paths []string) (err error) {
		j.console, j.decompress = c, j.decompress || j.test
		if j.writer, err = newWzipWriter(wzipCoders[coder.Value], *blockSize); err != nil {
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

func newWzipWriter(coder wzip.Coder, blockSize string) (*wzip.Writer, error) {
	var size flagvalue.Size
	if size.Set(blockSize) == nil && 0 < size && size <= 16<<20 {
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
			j.say("wzip", "%v", err)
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

func (j *wzipJob) writeFile(path string, in *files.Input) error {
	out, err := j.create(path, files.CreateOptions{Force: j.force, Converted: in.IsRegular()}, in)
	if err != nil {
		return err
	}
	defer out.Discard()
	if err := j.copy(out, in); err != nil {
		return err
	}
	return out.Commit()
}

func (j *wzipJob) copy(out io.Writer, in *files.Input) error {
	const bufferSize = 256 << 10
	var source io.Reader = in
	// A bar would be in the way of what is typed or shown on the terminal.
	if !j.quiet && !terminal.Is(out) && !terminal.Is(in.File) {
		progress := terminal.NewProgress(j.err, in.Name, in.Size())
		defer progress.Close()
		source = progress.Reader(source)
	}
	if !j.decompress {
		j.writer.Reset(out)
		if _, err := io.Copy(j.writer, source); err != nil {
			return files.About(in.Name, err)
		}
		return j.writer.Close()
	}

	// The struct hides out's ReadFrom, which would bring a small buffer of its own.
	_, err := io.CopyBuffer(struct{ io.Writer }{out}, wzip.NewReader(source), make([]byte, bufferSize))
	return in.ExplainWzip(err)
}
