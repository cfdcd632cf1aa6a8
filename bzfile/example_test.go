package bzfile_test

import (
	"bufio"
	"bytes"
	"context"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"log"
	"math"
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
	data := bzfile.Config{Index: index}.Open(file)
	word := make([]byte, 5)
	if _, err := data.ReadAt(word, 14); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, in %d bytes\n", word, index.Size())
	// Output: Earth, in 32 bytes
}

func ExampleIndex_UnmarshalBinary() {
	file := bytes.NewReader(exampleFile("the start, ", "and the end\n")) // or an *os.File
	built, err := bzfile.BuildIndex(file, bzip2.ReaderConfig{})
	if err != nil {
		log.Fatal(err)
	}
	stored, err := built.MarshalBinary() // or the file that "bztool index" writes
	if err != nil {
		log.Fatal(err)
	}

	var index bzfile.Index
	if err := index.UnmarshalBinary(stored); err != nil {
		log.Fatal(err)
	}
	if err := index.Check(file); err != nil {
		log.Fatal(err)
	}
	data := bzfile.Config{Index: &index}.Open(file)
	if _, err := data.Seek(-8, io.SeekEnd); err != nil {
		log.Fatal(err)
	}
	if _, err := io.Copy(os.Stdout, data); err != nil {
		log.Fatal(err)
	}
	// Output: the end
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

func ExampleNewRecordReader_lines() {
	file := bytes.NewReader(exampleFile("one\ntw", "o\nthree\nfo", "ur\nfive\n"))

	// Each range could be read by another goroutine, or another machine.
	const splitSize = 60
	for start := int64(0); start < file.Size(); start += splitSize {
		lines := bufio.NewScanner(bzfile.NewRecordReader(file, start, start+splitSize, []byte("\n")))
		lines.Buffer(nil, math.MaxInt) // or a line of over 64 KiB is an error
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

func ExampleFile() {
	file := bytes.NewReader(exampleFile("Mercury Venus ", "Earth Mars ", "Jupiter")) // or an *os.File

	word := make([]byte, 5)
	data := bzfile.Config{Reader: bzip2.ReaderConfig{Concurrency: 4}}.Open(file)
	_, err := data.ReadAt(word, 14)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, after indexing %d bytes\n", word, data.Index().Size())
	// Output: Earth, after indexing 25 bytes
}

// importCSV goes on from a checkpoint. Store one with each batch of rows: the offset
// that add is given, and data.Index().MarshalBinary().
func importCSV(data *bzfile.File, offset int64, add func(row []string, next int64) error) error {
	if _, err := data.Seek(offset, io.SeekStart); err != nil {
		return err
	}
	for rows := csv.NewReader(data); ; {
		row, err := rows.Read()
		if err == nil {
			err = add(row, offset+rows.InputOffset())
		}
		if err != nil {
			return err // io.EOF after the last row
		}
	}
}

func ExampleFile_resume() {
	file := bytes.NewReader(exampleFile("1,one\n2,t", "wo\n3,\"th\nree\"\n", "4,four\n"))

	// Each run stops after one row, and the next starts from its checkpoint.
	var index bzfile.Index
	var offset int64
	for err := error(nil); err != io.EOF; {
		data := bzfile.Config{Index: &index}.Open(file)
		err = importCSV(data, offset, func(row []string, next int64) error {
			fmt.Printf("%q\n", row)
			stored, err := data.Index().MarshalBinary()
			if err := errors.Join(err, index.UnmarshalBinary(stored)); err != nil {
				log.Fatal(err)
			}
			offset = next
			return errors.New("interrupted")
		})
	}
	// Output:
	// ["1" "one"]
	// ["2" "two"]
	// ["3" "th\nree"]
	// ["4" "four"]
}

func ExampleNewWriter() {
	var file bytes.Buffer
	w, err := bzfile.NewWriter(&file, bzip2.WriterConfig{Level: 1})
	if err != nil {
		log.Fatal(err)
	}
	_, err = w.Write(bytes.Repeat([]byte("0123456789"), 25_000))
	if err := errors.Join(err, w.Close()); err != nil {
		log.Fatal(err)
	}
	for offset, b := range w.Index().Blocks() {
		fmt.Println(offset, b.Size)
	}
	// Output:
	// 0 99981
	// 99981 99981
	// 199962 50038
}

func ExampleNewRecordReader() {
	file := bytes.NewReader(exampleFile("<p>Ant</p><p>B", "ee</p><p>Cat</p><p>Dog</p>"))

	const border = 20 // within the first block
	for _, r := range [][2]int64{{0, border}, {border, file.Size()}} {
		records, err := io.ReadAll(bzfile.NewRecordReader(file, r[0], r[1], []byte("</p>")))
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s\n", records)
	}
	// Output:
	// <p>Ant</p><p>Bee</p>
	// <p>Cat</p><p>Dog</p>
}

// Lines are counted on all cores, and the counts come back in order.
func ExampleMap() {
	file := bytes.NewReader(exampleFile("one\ntw", "o\nthree\n")) // or an *os.File
	ctx, size := context.Background(), file.Size()

	countLines := func(records io.Reader) (n int, err error) {
		lines := bufio.NewScanner(records)
		lines.Buffer(nil, math.MaxInt) // or a line of over 64 KiB is an error
		for lines.Scan() {
			n++
		}
		return n, lines.Err()
	}
	for part, err := range bzfile.Map(ctx, file, size, bzfile.MapConfig{}, countLines) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(part.Value, "lines")
	}
	// Output: 3 lines
}

// A multistream dump of Wikipedia has an index with lines of "OFFSET:ID:TITLE". A
// stream starts at that offset.
func Example_multistream() {
	first := exampleFile("<page><title>Ant</title><text>Small</text></page>")
	second := exampleFile("<page><title>Bee</title><text>Busy</text></page><page><title>Cat</title><text>Asleep</text></page>")
	dump := bytes.NewReader(append(first, second...))
	offset := int64(len(first))

	z := bzip2.NewReader(io.NewSectionReader(dump, offset, dump.Size()-offset))
	z.Multistream(false)
	for pages := xml.NewDecoder(z); ; {
		var page struct {
			Title string `xml:"title"`
			Text  string `xml:"text"`
		}
		if err := pages.Decode(&page); err != nil { // io.EOF if the stream lacks the page
			log.Fatal(err)
		}
		if page.Title == "Cat" {
			fmt.Println(page.Text)
			break
		}
	}
	// Output: Asleep
}

// Where the place of damage is known, the error is a *DamageError that wraps the
// cause. Elsewhere it is the cause itself. One test covers both.
func ExampleDamageError() {
	file := exampleFile("first\n", "second\n")
	file[len(file)/2+10] ^= 0xFF

	for _, r := range []io.Reader{
		bzip2.NewReader(bytes.NewReader(file)),
		bzfile.NewRecordReader(bytes.NewReader(file), 0, int64(len(file)), []byte("\n")),
	} {
		_, err := io.ReadAll(r)
		damaged := errors.As(err, new(bzip2.StructuralError)) || errors.Is(err, io.ErrUnexpectedEOF)
		placed := errors.As(err, new(*bzfile.DamageError))
		fmt.Println("damaged:", damaged, "placed:", placed)
	}
	// Output:
	// damaged: true placed: false
	// damaged: true placed: true
}
