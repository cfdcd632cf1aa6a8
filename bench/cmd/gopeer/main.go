// Command gopeer makes commands of the other Go libraries. It filters standard
// input to standard output, in one worker:
//
//	gopeer std|dsnet|cosnicolaou -d
//	gopeer dsnet -1 ... -9
//
// It links little else, so that its peak memory is the library's.
package main

import (
	"bufio"
	"compress/bzip2"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/cosnicolaou/pbzip2"
	dsnet "github.com/dsnet/compress/bzip2"
)

const bufferSize = 64 << 10

var errUsage = errors.New("usage: gopeer std|dsnet|cosnicolaou -d, or gopeer dsnet -LEVEL")

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "gopeer:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if len(args) != 2 {
		return errUsage
	}
	filter := compress
	if args[1] == "-d" {
		filter = decompress
	}
	out := bufio.NewWriterSize(os.Stdout, bufferSize)
	if err := filter(out, bufio.NewReaderSize(os.Stdin, bufferSize), args[0], args[1]); err != nil {
		return err
	}
	return out.Flush()
}

func compress(w io.Writer, r io.Reader, library, option string) error {
	negated, err := strconv.Atoi(option)
	if err != nil || library != "dsnet" {
		return errUsage
	}
	z, err := dsnet.NewWriter(w, &dsnet.WriterConfig{Level: -negated})
	if err != nil {
		return err
	}
	if _, err := io.Copy(z, r); err != nil {
		return err
	}
	return z.Close()
}

func decompress(w io.Writer, r io.Reader, library, _ string) (err error) {
	switch library {
	case "std":
		r = bzip2.NewReader(r)
	case "dsnet":
		r, err = dsnet.NewReader(r, nil)
	case "cosnicolaou":
		r = pbzip2.NewReader(context.Background(), r, pbzip2.DecompressionOptions(pbzip2.BZConcurrency(1)))
	default:
		err = errUsage
	}
	if err == nil {
		_, err = io.Copy(w, r)
	}
	return err
}
