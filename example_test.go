package bzip2_test

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing/fstest"

	"github.com/bzip2/bzip2"
)

// Compress some text, and read it back.
func Example() {
	var compressed bytes.Buffer
	w, err := bzip2.NewWriter(&compressed, bzip2.DefaultCompression)
	if err != nil {
		log.Fatal(err)
	}
	if _, err := io.WriteString(w, "Hello, bzip2!\n"); err != nil {
		log.Fatal(err)
	}
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}

	r := bzip2.NewReader(&compressed)
	if _, err := io.Copy(os.Stdout, r); err != nil {
		log.Fatal(err)
	}
	// Output: Hello, bzip2!
}

// Use all cores in both directions, and spend more time for smaller output.
func ExampleWriterConfig() {
	src := strings.NewReader(strings.Repeat("one line of a long log\n", 1000))
	var file bytes.Buffer
	cores := runtime.GOMAXPROCS(0)
	w, err := bzip2.WriterConfig{Effort: bzip2.EffortBetter, Concurrency: cores}.NewWriter(&file)
	if err != nil {
		log.Fatal(err)
	}
	if _, err := io.Copy(w, src); err != nil {
		log.Fatal(err)
	}
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}

	r := bzip2.ReaderConfig{MaxOutput: 1 << 30, Concurrency: cores}.NewReader(&file)
	n, err := io.Copy(io.Discard, r)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(n, "bytes")
	// Output: 23000 bytes
}

// writeTarBz2 archives all files of fsys. Both Close calls write data.
func writeTarBz2(dst io.Writer, fsys fs.FS) error {
	z, err := bzip2.NewWriter(dst, bzip2.DefaultCompression)
	if err != nil {
		return err
	}
	archive := tar.NewWriter(z)
	if err := archive.AddFS(fsys); err != nil {
		return err
	}
	if err := archive.Close(); err != nil {
		return err
	}
	return z.Close()
}

// readTarBz2 calls visit for each entry of an archive.
func readTarBz2(src io.Reader, visit func(*tar.Header, io.Reader) error) error {
	z := bzip2.NewReader(src)
	defer z.Close()
	archive := tar.NewReader(z)
	for {
		header, err := archive.Next()
		if err == io.EOF {
			// tar stops before the stream's end, where the last checksum is.
			_, err := io.Copy(io.Discard, z)
			return err
		}
		if err != nil {
			return err
		}
		if err := visit(header, archive); err != nil {
			return err
		}
	}
}

var exampleSite = fstest.MapFS{
	"index.html": {Data: []byte("<h1>Hello</h1>\n"), Mode: 0o644},
	"style.css":  {Data: []byte("h1 { color: teal }\n"), Mode: 0o644},
}

// Write a .tar.bz2 file from an fs.FS, such as os.DirFS or an embed.FS.
func Example_writeTar() {
	file, err := os.CreateTemp("", "site-*.tar.bz2")
	if err != nil {
		log.Fatal(err)
	}
	defer os.Remove(file.Name())
	if err := errors.Join(writeTarBz2(file, exampleSite), file.Close()); err != nil {
		log.Fatal(err)
	}

	saved, err := os.ReadFile(file.Name())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4s\n", saved)
	// Output: BZh9
}

// Read the files in a .tar.bz2.
func Example_readTar() {
	var archive bytes.Buffer
	if err := writeTarBz2(&archive, exampleSite); err != nil {
		log.Fatal(err)
	}

	err := readTarBz2(&archive, func(header *tar.Header, content io.Reader) error {
		fmt.Print(header.Name, ": ")
		_, err := io.Copy(os.Stdout, content)
		return err
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// index.html: <h1>Hello</h1>
	// style.css: h1 { color: teal }
}

// appendStream adds a stream to a .bz2 file, which it creates if need be. For a log
// that a crash may have cut off, use bzfile.Append.
func appendStream(path string, src io.Reader) (err error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	end, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	z, err := bzip2.NewWriter(file, bzip2.DefaultCompression)
	if err != nil {
		return err
	}
	if _, err = io.Copy(z, src); err == nil {
		err = z.Close()
	}
	if err != nil {
		// Half a stream would hide all that is appended later.
		return errors.Join(err, file.Truncate(end))
	}
	return nil
}

// Append to an existing .bz2 file. A Reader returns its streams as one.
func Example_append() {
	dir, err := os.MkdirTemp("", "logs")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "log.bz2")
	for _, line := range []string{"Monday\n", "Tuesday\n"} {
		if err := appendStream(path, strings.NewReader(line)); err != nil {
			log.Fatal(err)
		}
	}

	file, err := os.Open(path)
	if err != nil {
		log.Fatal(err)
	}
	defer file.Close()
	if _, err := io.Copy(os.Stdout, bzip2.NewReader(file)); err != nil {
		log.Fatal(err)
	}
	// Output:
	// Monday
	// Tuesday
}

// Decode a download that is not trusted, up to a limit.
func ExampleReaderConfig_download() {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/x-bzip2")
		if err := writeMessage(w, make([]byte, 5<<20)); err != nil {
			log.Print(err)
		}
	}))
	defer server.Close()

	response, err := http.Get(server.URL + "/dump.bz2")
	if err != nil {
		log.Fatal(err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		log.Fatal(response.Status)
	}
	z := bzip2.ReaderConfig{MaxOutput: 1 << 20}.NewReader(response.Body)
	defer z.Close()
	data, err := io.ReadAll(z)
	if errors.Is(err, bzip2.ErrTooLarge) {
		fmt.Println("refused after", len(data), "bytes")
	} else if err != nil {
		log.Fatal(err)
	}
	// Output: refused after 1048576 bytes
}

var messageWriters = sync.Pool{New: func() any { return new(bzip2.Writer) }}

func writeMessage(dst io.Writer, message []byte) error {
	z := messageWriters.Get().(*bzip2.Writer)
	defer messageWriters.Put(z)
	z.Reset(dst)
	if _, err := z.Write(message); err != nil {
		return err
	}
	return z.Close()
}

var messageReaders = sync.Pool{New: func() any {
	return bzip2.ReaderConfig{MaxOutput: 1 << 20}.NewReader(nil)
}}

func readMessage(src io.Reader) ([]byte, error) {
	z := messageReaders.Get().(*bzip2.Reader)
	defer messageReaders.Put(z)
	defer z.Close()
	if err := z.Reset(src); err != nil {
		return nil, err
	}
	return io.ReadAll(z)
}

// Reuse Writers and Readers through a sync.Pool.
func Example_pool() {
	for _, message := range []string{"first", "second"} {
		var wire bytes.Buffer
		if err := writeMessage(&wire, []byte(message)); err != nil {
			log.Fatal(err)
		}
		received, err := readMessage(&wire)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s\n", received)
	}
	// Output:
	// first
	// second
}

// sendEvents makes each event readable at once, all in one stream.
func sendEvents(conn io.Writer, events <-chan string) error {
	z, err := bzip2.NewWriter(conn, bzip2.DefaultCompression)
	if err != nil {
		return err
	}
	for event := range events {
		if _, err := fmt.Fprintln(z, event); err != nil {
			return err
		}
		if err := z.Flush(); err != nil {
			return err
		}
	}
	return z.Close()
}

// Stream events. Here each is sent only after the one before has arrived.
func ExampleWriter_Flush() {
	events := make(chan string, 1)
	in, out := io.Pipe()
	go func() { out.CloseWithError(sendEvents(out, events)) }()

	events <- "started"
	lines := bufio.NewScanner(bzip2.NewReader(in))
	lines.Buffer(nil, 1<<30) // the default refuses a line of over 64 KiB
	for lines.Scan() {
		fmt.Println(lines.Text())
		if lines.Text() == "started" {
			events <- "finished"
			close(events)
		}
	}
	if err := lines.Err(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// started
	// finished
}

// Read a stream that is followed by other data.
func ExampleReader_Multistream() {
	var file bytes.Buffer
	if err := writeMessage(&file, []byte("compressed part")); err != nil {
		log.Fatal(err)
	}
	file.WriteString("plain part")

	src := bufio.NewReader(&file) // any io.ByteReader
	z := bzip2.NewReader(src)
	z.Multistream(false)
	embedded, err := io.ReadAll(z)
	if err != nil {
		log.Fatal(err)
	}
	rest, err := io.ReadAll(src) // from the first byte after the stream
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, %s\n", embedded, rest)
	// Output: compressed part, plain part
}

// Write and read a zip archive whose entries are compressed with bzip2.
func Example_zip() {
	var file bytes.Buffer
	w := zip.NewWriter(&file)
	w.RegisterCompressor(bzip2.ZipMethod, bzip2.WriterConfig{}.ZipCompressor())
	entry, err := w.CreateHeader(&zip.FileHeader{Name: "hello.txt", Method: bzip2.ZipMethod})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := io.WriteString(entry, "Hello, zip!\n"); err != nil {
		log.Fatal(err)
	}
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}

	r, err := zip.NewReader(bytes.NewReader(file.Bytes()), int64(file.Len()))
	if err != nil {
		log.Fatal(err)
	}
	r.RegisterDecompressor(bzip2.ZipMethod, bzip2.ReaderConfig{MaxOutput: 1 << 30}.ZipDecompressor())
	content, err := fs.ReadFile(r, "hello.txt")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s", content)
	// Output: Hello, zip!
}

// Tell the ways in which reading can fail apart.
func Example_errors() {
	var file bytes.Buffer
	if err := writeMessage(&file, []byte("data")); err != nil {
		log.Fatal(err)
	}
	whole := file.String()

	for _, input := range []string{whole, whole + "signature", whole[:20], "plain text", whole[:10] + "????" + whole[14:]} {
		_, err := io.Copy(io.Discard, bzip2.NewReader(strings.NewReader(input)))
		var invalid bzip2.StructuralError
		switch {
		case err == nil:
			fmt.Println("complete")
		case errors.Is(err, bzip2.ErrTrailingData): // is a StructuralError too
			fmt.Println("complete, and followed by something else")
		case errors.Is(err, bzip2.ErrHeader): // and so is this
			fmt.Println("not bzip2")
		case errors.Is(err, io.ErrUnexpectedEOF):
			fmt.Println("cut off")
		case errors.As(err, &invalid):
			fmt.Println("damaged")
		default:
			fmt.Println("the source failed:", err)
		}
	}
	// Output:
	// complete
	// complete, and followed by something else
	// cut off
	// not bzip2
	// damaged
}

func ExampleHasHeader() {
	compressed, err := bzip2.WriterConfig{}.AppendCompressed(nil, []byte("a compressed upload\n"))
	if err != nil {
		log.Fatal(err)
	}
	for _, upload := range []io.Reader{bytes.NewReader(compressed), strings.NewReader("BZh9 starts a plain one\n")} {
		buffered := bufio.NewReader(upload)
		data := io.Reader(buffered)
		if prefix, _ := buffered.Peek(10); bzip2.HasHeader(prefix) {
			data = bzip2.NewReader(buffered)
		}
		if _, err := io.Copy(os.Stdout, data); err != nil {
			log.Fatal(err)
		}
	}
	// Output:
	// a compressed upload
	// BZh9 starts a plain one
}
