package bzip2_test

import (
	"archive/zip"
	"bytes"
	"context"
	"fmt"
	"hash/crc32"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"runtime"
	"strings"

	"github.com/bzip2/bzip2"
)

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
