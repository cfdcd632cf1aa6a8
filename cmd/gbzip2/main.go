// Command gbzip2 compresses standard input to standard output, or with -d
// decompresses it.
package main

import (
	"flag"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/bzip2/bzip2"
)

func main() {
	decompress := flag.Bool("d", false, "decompress")
	workers := flag.Int("n", 1, "blocks to work on at once")
	level := bzip2.BestCompression
	for n := bzip2.BestSpeed; n <= bzip2.BestCompression; n++ {
		flag.BoolFunc(strconv.Itoa(n), fmt.Sprintf("use blocks of %d00,000 bytes", n), func(string) error {
			level = n
			return nil
		})
	}
	flag.Parse()
	if err := filter(*decompress, level, *workers); err != nil {
		fmt.Fprintln(os.Stderr, "gbzip2:", err)
		os.Exit(1)
	}
}

func filter(decompress bool, level, workers int) error {
	if decompress {
		_, err := io.Copy(os.Stdout, bzip2.ReaderConfig{Concurrency: workers}.NewReader(os.Stdin))
		return err
	}
	z, err := bzip2.WriterConfig{Level: level, Concurrency: workers}.NewWriter(os.Stdout)
	if err != nil {
		return err
	}
	if _, err := io.Copy(z, os.Stdin); err != nil {
		return err
	}
	return z.Close()
}
