package bzfile_test

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
)

// exampleFile returns a file with a block for each text.
func exampleFile(texts ...string) []byte {
	var file bytes.Buffer
	z, err := bzip2.NewWriter(&file, bzip2.DefaultCompression)
	if err != nil {
		log.Fatal(err)
	}
	for _, text := range texts {
		if _, err := io.WriteString(z, text); err != nil {
			log.Fatal(err)
		}
		if err := z.Flush(); err != nil {
			log.Fatal(err)
		}
	}
	if err := z.Close(); err != nil {
		log.Fatal(err)
	}
	return file.Bytes()
}

func ExampleBuildIndex() {
	file := bytes.NewReader(exampleFile("Mercury Venus ", "Earth Mars ", "Jupiter")) // or an *os.File

	index, err := bzfile.BuildIndex(file, bzip2.ReaderConfig{Concurrency: 4})
	if err != nil {
		log.Fatal(err)
	}
	data := index.Open(file)
	word := make([]byte, 5)
	if _, err := data.ReadAt(word, 14); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, in %d bytes\n", word, data.Size())
	// Output: Earth, in 32 bytes
}

func ExampleIndex_UnmarshalBinary() {
	stored, err := os.ReadFile("testdata/golden-v1.bzi") // from MarshalBinary, or "bztool index"
	if err != nil {
		log.Fatal(err)
	}
	var index bzfile.Index
	if err := index.UnmarshalBinary(stored); err != nil {
		log.Fatal(err)
	}
	file, err := os.Open("testdata/golden.bz2")
	if err != nil {
		log.Fatal(err)
	}
	defer file.Close()

	data := index.Open(file)
	if _, err := data.Seek(-8, io.SeekEnd); err != nil {
		log.Fatal(err)
	}
	if _, err := io.Copy(os.Stdout, data); err != nil {
		log.Fatal(err)
	}
	// Output:
	// abc
	// end
}

func ExampleIndex_Check() {
	monday, err := bzip2.WriterConfig{}.AppendCompressed(nil, []byte("Monday's dump"))
	if err != nil {
		log.Fatal(err)
	}
	tuesday, err := bzip2.WriterConfig{}.AppendCompressed(nil, []byte("Tuesday's dump"))
	if err != nil {
		log.Fatal(err)
	}
	index, err := bzfile.BuildIndex(bytes.NewReader(monday), bzip2.ReaderConfig{})
	if err != nil {
		log.Fatal(err)
	}

	for _, file := range [][]byte{monday, tuesday} {
		err := index.Check(bytes.NewReader(file))
		fmt.Println("stale:", errors.Is(err, bzfile.ErrIndexMismatch))
	}
	// Output:
	// stale: false
	// stale: true
}

func ExampleNewSplitReader() {
	file := bytes.NewReader(exampleFile("one\ntw", "o\nthree\nfo", "ur\nfive\n"))

	// Each range could be read by another goroutine, or another machine.
	const splitSize = 60
	for start := int64(0); start < file.Size(); start += splitSize {
		lines := bufio.NewScanner(bzfile.NewSplitReader(file, start, start+splitSize, '\n'))
		for lines.Scan() {
			fmt.Println(lines.Text())
		}
		if err := lines.Err(); err != nil {
			log.Fatal(err)
		}
	}
	// Output:
	// one
	// two
	// three
	// four
	// five
}

func ExampleScanner() {
	damaged := exampleFile("first\n", "second\n", "third\n")
	damaged[len(damaged)/2-10] ^= 0xFF
	file := bytes.NewReader(damaged)

	blocks := bzfile.NewScanner(file, 0)
	for {
		_, err := blocks.Next()
		var damage *bzfile.DamageError
		switch {
		case err == io.EOF:
			return
		case errors.As(err, &damage):
			fmt.Println("(lost)") // the bits from damage.Start to damage.End
		case err != nil:
			log.Fatal(err)
		default:
			if _, err := io.Copy(os.Stdout, blocks); err != nil {
				log.Fatal(err)
			}
		}
	}
	// Output:
	// first
	// (lost)
	// third
}
