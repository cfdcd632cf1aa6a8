package bzip2_test

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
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

// Compress a value for a database or a queue, and read it back up to a limit.
func ExampleWriterConfig_AppendCompressed() {
	value := []byte(strings.Repeat(`{"state":"ok"}`, 1000))

	stored, err := bzip2.WriterConfig{}.AppendCompressed(nil, value)
	if err != nil {
		log.Fatal(err)
	}
	value, err = bzip2.ReaderConfig{MaxOutput: 1 << 20}.AppendDecompressed(value[:0], stored)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(value), len(stored) < 100)
	// Output: 14000 true
}

// Read a column in which older rows were stored uncompressed, as JSON.
func ExampleReaderConfig_AppendDecompressed() {
	compressed, err := bzip2.WriterConfig{}.AppendCompressed(nil, []byte(`{"row":2}`))
	if err != nil {
		log.Fatal(err)
	}
	for _, stored := range [][]byte{[]byte(`{"row":1}`), compressed} {
		value, err := bzip2.ReaderConfig{MaxOutput: 1 << 20}.AppendDecompressed(nil, stored)
		if err == bzip2.ErrHeader {
			value = stored
		} else if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s\n", value)
	}
	// Output:
	// {"row":1}
	// {"row":2}
}

type contextReader struct {
	ctx context.Context
	io.Reader
}

func (r contextReader) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	return r.Reader.Read(p)
}

// limiter leaves one core for all else, such as health checks.
var limiter = bzip2.NewLimiter(max(runtime.GOMAXPROCS(0)-1, 1))

func decompress(ctx context.Context, dst io.Writer, src io.Reader) (int64, error) {
	config := bzip2.ReaderConfig{Limiter: limiter, MaxOutput: 1 << 30}
	z := config.NewReader(contextReader{ctx, src})
	defer z.Close()
	return io.Copy(dst, contextReader{ctx, z})
}

var admitted = make(chan struct{}, 100) // each stream holds up to 2 MB

func upload(w http.ResponseWriter, r *http.Request) {
	select {
	case admitted <- struct{}{}:
		defer func() { <-admitted }()
	case <-r.Context().Done():
		return
	}
	n, err := decompress(r.Context(), io.Discard, http.MaxBytesReader(w, r.Body, 1<<30))
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	fmt.Fprintln(w, n, "bytes")
}

// A service with one budget for all uploads. The Limiter bounds the cores and the
// scratch memory, and admission bounds the streams, which each hold a block.
func ExampleLimiter() {
	body, err := bzip2.WriterConfig{Limiter: limiter}.AppendCompressed(nil, make([]byte, 1e6))
	if err != nil {
		log.Fatal(err)
	}
	response := httptest.NewRecorder()
	upload(response, httptest.NewRequest("POST", "/", bytes.NewReader(body)))
	fmt.Print(response.Body)
	// Output: 1000000 bytes
}

// A cancellingWriter stands for a client that leaves after the first bytes.
type cancellingWriter context.CancelFunc

func (cancel cancellingWriter) Write(p []byte) (int, error) {
	cancel()
	return len(p), nil
}

// Stop decoding when a context ends. Checking the source alone is not enough: here
// all 100 MB come from one short read.
func ExampleReader_cancel() {
	zeros, err := bzip2.WriterConfig{}.AppendCompressed(nil, make([]byte, 1e6))
	if err != nil {
		log.Fatal(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	n, err := decompress(ctx, cancellingWriter(cancel), bytes.NewReader(bytes.Repeat(zeros, 100)))
	fmt.Println(n < 1e6, err)
	// Output: true context canceled
}

// grpcCompressor is for RegisterCompressor of google.golang.org/grpc/encoding.
type grpcCompressor struct{}

func (grpcCompressor) Name() string { return "bzip2" }

func (grpcCompressor) Compress(w io.Writer) (io.WriteCloser, error) {
	return bzip2.NewWriter(w, bzip2.DefaultCompression)
}

func (grpcCompressor) Decompress(r io.Reader) (io.Reader, error) { return bzip2.NewReader(r), nil }

// A compressor for gRPC, which limits the size of a decoded message itself.
func Example_grpc() {
	var c grpcCompressor
	var wire bytes.Buffer
	w, err := c.Compress(&wire)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Fprintln(w, "a message in", c.Name())
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}
	r, err := c.Decompress(&wire)
	if err != nil {
		log.Fatal(err)
	}
	if _, err := io.Copy(os.Stdout, r); err != nil {
		log.Fatal(err)
	}
	// Output: a message in bzip2
}

// addStreamableEntry puts the sizes before the data, and names the version of zip
// that brought bzip2.
func addStreamableEntry(w *zip.Writer, name string, data []byte) error {
	compressed, err := bzip2.WriterConfig{}.AppendCompressed(nil, data)
	if err != nil {
		return err
	}
	entry, err := w.CreateRaw(&zip.FileHeader{
		Name: name, Method: bzip2.ZipMethod, ReaderVersion: 46, CRC32: crc32.ChecksumIEEE(data),
		CompressedSize64: uint64(len(compressed)), UncompressedSize64: uint64(len(data)),
	})
	if err == nil {
		_, err = entry.Write(compressed)
	}
	return err
}

// Write a zip archive that programs can also unpack from a pipe.
func Example_zipForPipes() {
	var file bytes.Buffer
	w := zip.NewWriter(&file)
	if err := addStreamableEntry(w, "hello.txt", []byte("Hello, pipe!\n")); err != nil {
		log.Fatal(err)
	}
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}

	r, err := zip.NewReader(bytes.NewReader(file.Bytes()), int64(file.Len()))
	if err != nil {
		log.Fatal(err)
	}
	const hasDataDescriptor = 1 << 3
	fmt.Println(r.File[0].ReaderVersion, r.File[0].Flags&hasDataDescriptor)
	// Output: 46 0
}

// A line that is put before the data changes only the first block of the output,
// and the checksum at its end.
func ExampleWriterConfig_rsyncable() {
	var table []byte
	for i := range 50_000 {
		table = fmt.Appendln(table, i, i*i)
	}
	c := bzip2.WriterConfig{Level: 1, Rsyncable: true}
	before, err := c.AppendCompressed(nil, table)
	if err != nil {
		log.Fatal(err)
	}
	after, err := c.AppendCompressed(nil, append([]byte("n square\n"), table...))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(bytes.Contains(after, before[len(before)/5:len(before)-10]))
	// Output: true
}
