// Command gopeer makes commands of the other Go libraries. It filters standard
// input to standard output, in one worker:
//
//	gopeer std|dsnet|cosnicolaou -d
//	gopeer dsnet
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

	"github.com/cosnicolaou/pbzip2"
	dsnet "github.com/dsnet/compress/bzip2"
)

// bufferSize keeps system calls out of the comparison.
const bufferSize = 64 << 10

var errUsage = errors.New("usage: gopeer std|dsnet|cosnicolaou -d, or gopeer dsnet")

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "gopeer:", err)
		os.Exit(1)
	}
}

func run(args []string) (err error) {
	in, out := bufio.NewReaderSize(os.Stdin, bufferSize), bufio.NewWriterSize(os.Stdout, bufferSize)
	switch {
	case len(args) == 1 && args[0] == "dsnet":
		err = compress(out, in)
	case len(args) == 2 && args[1] == "-d":
		err = decompress(out, in, args[0])
	default:
		err = errUsage
	}
	if err != nil {
		return err
	}
	return out.Flush()
}

func compress(w io.Writer, r io.Reader) error {
	z, err := dsnet.NewWriter(w, &dsnet.WriterConfig{Level: dsnet.BestCompression})
	if err != nil {
		return err
	}
	if _, err := io.Copy(z, r); err != nil {
		return err
	}
	return z.Close()
}

func decompress(w io.Writer, r io.Reader, library string) (err error) {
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
