package bzfile_test

import (
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
)

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func ExampleFile() {
	file := bytes.NewReader(exampleFile("Mercury Venus ", "Earth Mars ", "Jupiter")) // or an *os.File

	word := make([]byte, 5)
	data := bzfile.Config{Reader: bzip2.ReaderConfig{Concurrency: 4}}.Open(file)
	_, err := data.ReadAt(word, 14)
	must(err)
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
			must(errors.Join(err, index.UnmarshalBinary(stored)))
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

// openLog repairs what a crash has left. After each Flush and Sync, no crash loses
// what was written.
func openLog(path string) (*os.File, *bzip2.Writer, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, nil, err
	}
	z, err := bzfile.Append(file, bzip2.WriterConfig{})
	if err != nil {
		file.Close()
	}
	return file, z, err
}

func ExampleAppend() {
	dir, err := os.MkdirTemp("", "example")
	must(err)
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "app.log.bz2")
	must(os.WriteFile(path, nil, 0o666))
	followed, err := os.Open(path)
	must(err)
	defer followed.Close()
	follower := bzfile.Config{}.Open(followed)

	for run := range 2 {
		file, z, err := openLog(path)
		must(err)
		fmt.Fprintln(z, "run", run)
		must(errors.Join(z.Flush(), file.Sync()))
		must(file.Close()) // a crash: z is never closed

		_, err = io.Copy(os.Stdout, follower)
		fmt.Println(err)
	}
	// Output:
	// run 0
	// unexpected EOF
	// run 1
	// unexpected EOF
}

type page struct {
	Title string `xml:"title"`
	Text  string `xml:"revision>text"`
}

// readPages parses the pages of one range. What comes before the first, and after the
// last, is the dump's own start and end.
func readPages(file io.ReaderAt, start, end int64, visit func(page)) error {
	data, err := io.ReadAll(bzfile.NewRecordReader(file, start, end, []byte("</page>\n")))
	for _, record := range bytes.SplitAfter(data, []byte("</page>\n")) {
		if at := bytes.Index(record, []byte("<page>")); at >= 0 && err == nil {
			var p page
			if err = xml.Unmarshal(record[at:], &p); err == nil {
				visit(p)
			}
		}
	}
	return err
}

// readAllPages calls visit from several goroutines at once. A step of 8 MB suits a dump.
func readAllPages(file io.ReaderAt, size, step int64, visit func(page)) (err error) {
	cores := int64(runtime.GOMAXPROCS(0))
	results := make(chan error)
	for core := range cores {
		go func() {
			var err error
			for start := core * step; start < size && err == nil; start += cores * step {
				err = readPages(file, start, start+step, visit)
			}
			results <- err
		}()
	}
	for range cores {
		err = errors.Join(err, <-results)
	}
	return err
}

func examplePage(title string) string {
	return "  <page><title>" + title + "</title><revision><text>About " + title + "</text></revision></page>\n"
}

func ExampleNewRecordReader() {
	dump := "<mediawiki>\n" + examplePage("Ant") + examplePage("Bee") + examplePage("Cat") + "</mediawiki>\n"
	file := bytes.NewReader(exampleFile(dump[:90], dump[90:130], dump[130:]))

	var mu sync.Mutex
	var titles []string
	must(readAllPages(file, file.Size(), 50, func(p page) {
		mu.Lock()
		defer mu.Unlock()
		titles = append(titles, p.Title)
	}))
	slices.Sort(titles)
	fmt.Println(titles)
	// Output: [Ant Bee Cat]
}

// findPage takes the offset from a line "OFFSET:ID:TITLE" of a multistream dump's index.
func findPage(dump io.ReaderAt, offset int64, title string) (p page, err error) {
	z := bzip2.NewReader(io.NewSectionReader(dump, offset, 1<<40))
	z.Multistream(false)
	for pages := xml.NewDecoder(z); err == nil && p.Title != title; {
		p = page{}
		err = pages.Decode(&p) // io.EOF if the stream lacks the page
	}
	return p, err
}

func Example_multistream() {
	first := slices.Concat(exampleFile("<mediawiki>\n"), exampleFile(examplePage("Ant")))
	dump := slices.Concat(first, exampleFile(examplePage("Bee")+examplePage("Cat")), exampleFile("</mediawiki>\n"))

	p, err := findPage(bytes.NewReader(dump), int64(len(first)), "Cat")
	fmt.Println(p.Text, err)
	_, err = findPage(bytes.NewReader(dump), int64(len(first)), "Ant")
	fmt.Println(err)
	// Output:
	// About Cat <nil>
	// EOF
}

func ExampleNewWriter() {
	var file bytes.Buffer
	w, err := bzfile.NewWriter(&file, bzip2.WriterConfig{Level: 1})
	must(err)
	_, err = w.Write(bytes.Repeat([]byte("0123456789"), 25_000))
	must(errors.Join(err, w.Close()))
	for offset, b := range w.Index().Blocks() {
		fmt.Println(offset, b.Size)
	}
	// Output:
	// 0 99981
	// 99981 99981
	// 199962 50038
}
