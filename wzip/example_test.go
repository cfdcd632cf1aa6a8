package wzip_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"strings"

	"github.com/bzip2/bzip2/wzip"
)

func Example() {
	var compressed bytes.Buffer
	w := wzip.NewWriter(&compressed)
	if _, err := io.WriteString(w, "mississippi#"); err != nil {
		log.Fatal(err)
	}
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("% x\n", compressed.Bytes())

	if _, err := io.Copy(os.Stdout, wzip.NewReader(&compressed)); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 57 5a 49 50 01 00 0c 06 05 23 00 10 00 00 44 90 00 dd 52 25 ab 4a 80 17 80 67 64 00 63 c6 af 3e
	// mississippi#
}

func ExampleWriterConfig() {
	text := strings.Repeat("how much wood would a woodchuck chuck? ", 1000)

	var compressed bytes.Buffer
	w, err := wzip.WriterConfig{BlockSize: 16 << 20, Coder: wzip.Adaptive}.NewWriter(&compressed)
	if err != nil {
		log.Fatal(err)
	}
	if _, err := io.WriteString(w, text); err != nil {
		log.Fatal(err)
	}
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(text), "bytes became", compressed.Len())
	// Output: 39000 bytes became 140
}

func ExampleText() {
	var compressed bytes.Buffer
	w := wzip.NewWriter(&compressed)
	for id := range 10_000 {
		fmt.Fprintf(w, "order %d shipped\n", id)
	}
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}
	file := bytes.NewReader(compressed.Bytes())

	index, err := wzip.BuildIndex(file, wzip.ReaderConfig{}) // MarshalBinary saves it
	if err != nil {
		log.Fatal(err)
	}
	text := index.Open(file)
	for offset, err := range text.Find([]byte("order 4711 ")) {
		if err != nil {
			log.Fatal(err)
		}
		line := make([]byte, 18)
		if _, err := text.ReadAt(line, offset); err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%d: %s\n", offset, line)
	}
	fmt.Println(text.Count([]byte("00 shipped")))
	// Output:
	// 88399: order 4711 shipped
	// 99 <nil>
}

func ExampleReaderConfig() {
	// This header claims a block of 16 MiB.
	const bomb = "WZIP\x01\x00\x80\x80\x80\x08\x00\x00\x80\x00\x80\x00"
	_, err := io.ReadAll(wzip.ReaderConfig{MaxOutput: 1 << 20}.NewReader(strings.NewReader(bomb)))
	fmt.Println(errors.Is(err, wzip.ErrTooLarge))
	// Output: true
}

func ExampleReader() {
	_, err := io.ReadAll(wzip.NewReader(strings.NewReader("BZh9")))
	fmt.Println(errors.Is(err, wzip.ErrCorrupt), err)
	// Output: true wzip: invalid data: not a wzip stream
}
