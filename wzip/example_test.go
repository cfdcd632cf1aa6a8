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

func ExampleReader() {
	_, err := io.ReadAll(wzip.NewReader(strings.NewReader("BZh9")))
	fmt.Println(errors.Is(err, wzip.ErrCorrupt), err)
	// Output: true wzip: invalid data: not a wzip stream
}
