package memory

// This file measures what a stream pins in each place where it can wait for a peer.
// With -long -v it prints the table of docs/limits.md.

import (
	"bytes"
	"compress/gzip"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzhttp"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// A peer is a loopback connection whose other end neither reads nor writes.
type peer struct {
	conn    net.Conn
	waiting func() // is called when a Read or Write is about to block
}

func (p peer) Read(b []byte) (int, error) {
	p.waiting()
	return p.conn.Read(b)
}

// backlog is small because on wasm, whose sockets are simulated, its copies count as heap.
var backlog = make([]byte, 1<<10)

// Write first fills the socket's buffers, as earlier traffic would have.
func (p peer) Write(b []byte) (int, error) {
	defer runtime.KeepAlive(b)
	for p.waiting(); ; {
		if _, err := p.conn.Write(backlog); err != nil {
			return 0, err
		}
	}
}

// after returns a source that stalls after data.
func (p peer) after(data []byte) io.Reader { return io.MultiReader(bytes.NewReader(data), p) }

// taking returns a destination that stalls in the write that passes n bytes.
func (p peer) taking(n int) io.Writer {
	return testenv.WriteFunc(func(b []byte) (int, error) {
		n -= len(b)
		if n >= 0 {
			return len(b), nil
		}
		return p.Write(b)
	})
}

// A stall starts a stream that returns only when its peer is closed.
type stall struct {
	name string
	most int // bytes of heap
	run  func(peer)
}

const kB, MB = testenv.KB, testenv.MB

func readerStalls(t *testing.T, message, text []byte) []stall {
	short, long := libtest.Encoded(t, bzip2.WriterConfig{}, message, nil), libtest.Encoded(t, bzip2.WriterConfig{}, text)
	const footer = 10
	bySource := func(workers int, arrived []byte) func(peer) {
		return func(p peer) {
			_, _ = bzip2.ReaderConfig{Concurrency: workers}.NewReader(p.after(arrived)).WriteTo(io.Discard)
		}
	}
	byCaller := func(workers int, file []byte) func(peer) {
		return func(p peer) { _, _ = libtest.ReaderOf(file, workers).WriteTo(p) }
	}
	return []stall{
		{"Reader/source/before the first byte", 8 * kB, bySource(0, nil)},
		{"Reader/source/between messages", 8 * kB, bySource(0, short[:len(short)-footer])},
		{"Reader/source/inside 200 B", 256 * kB, bySource(0, short[:len(short)/2])},
		{"Reader/source/late inside 200 B", 256 * kB, bySource(0, short[:len(short)-2*footer])},
		{"Reader/source/inside 200 B, two workers", 256 * kB, bySource(2, short[:len(short)/2])},
		{"Reader/source/inside a full block", 2200 * kB, bySource(0, long[:len(long)/3])},
		{"Reader/source/at the end of 2 MB, two workers", 6 * MB, bySource(2, long[:len(long)-footer])},
		{"Reader/caller/inside 200 B", 16 * kB, byCaller(0, short)},
		{"Reader/caller/inside a full block", 1300 * kB, byCaller(0, long)},
		{"Reader/caller/inside 2 MB, two workers", 7 * MB, byCaller(2, long)},
	}
}

func writerStalls(t *testing.T, message, text []byte) []stall {
	byCaller := func(data []byte, flush bool) func(peer) {
		return func(p peer) {
			z := libtest.OpenWriter(t, bzip2.WriterConfig{}, io.Discard)
			_, _ = z.Write(data)
			if flush {
				_ = z.Flush()
			}
			_, _ = p.Read(make([]byte, 1))
			z.Reset(nil)
		}
	}
	send := func(z io.WriteCloser, data []byte) {
		_, _ = z.Write(data)
		_ = z.Close()
	}
	byDestination := func(c bzip2.WriterConfig, data []byte) func(peer) {
		return func(p peer) { send(libtest.OpenWriter(t, c, p), data) }
	}
	return []stall{
		{"Writer/caller/after Flush", 8 * kB, byCaller(message, true)},
		{"Writer/caller/200 B unflushed", 8 * kB, byCaller(message, false)},
		{"Writer/caller/800 kB unflushed", 1 * MB, byCaller(text[:800*kB], false)},
		{"Writer/destination/200 B", 80 * kB, byDestination(bzip2.WriterConfig{}, message)},
		{"Writer/destination/2 MB", 1 * MB, byDestination(bzip2.WriterConfig{}, text)},
		{"Writer/destination/2 MB, rsyncable", 2 * MB, byDestination(bzip2.WriterConfig{Rsyncable: true}, text)},
		{"Writer/destination/2 MB, two workers", 3 * MB, byDestination(bzip2.WriterConfig{Concurrency: 2}, text)},
		{"gzip.Writer/destination/2 MB", 2 * MB, func(p peer) { send(gzip.NewWriter(p.taking(100)), text) }},
	}
}

// A slowResponse sends its body to a peer.
type slowResponse struct {
	http.ResponseWriter
	body io.Writer
}

func (r slowResponse) Write(p []byte) (int, error) { return r.body.Write(p) }

type roundTripFunc func(*http.Request) (*http.Response, error)

func (f roundTripFunc) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

// httpStalls leave out net/http's server and client, and so their buffers.
func httpStalls(t *testing.T, message, text []byte) []stall {
	short := libtest.Encoded(t, bzip2.WriterConfig{}, message)
	short = short[:len(short)/2]
	handler := &bzhttp.Handler{MaxRequestSize: 1 * MB, Next: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, err := io.Copy(io.Discard, r.Body); err == nil {
			_, _ = w.Write(text)
		}
	})}
	serve := func(p peer, header string, body io.Reader) {
		r := httptest.NewRequest("POST", "/", body)
		r.Header.Set(header, "bzip2")
		handler.ServeHTTP(slowResponse{httptest.NewRecorder(), p.taking(100)}, r)
	}
	fetch := func(p peer, upload io.Reader) {
		transport := &bzhttp.Transport{CompressRequests: true, Base: roundTripFunc(func(r *http.Request) (*http.Response, error) {
			defer r.Body.Close()
			if _, err := io.Copy(p, r.Body); err != nil {
				return nil, err
			}
			return &http.Response{StatusCode: 200, Header: http.Header{"Content-Encoding": {"bzip2"}}, Body: io.NopCloser(p.after(short))}, nil
		})}
		if response, err := transport.RoundTrip(httptest.NewRequest("POST", "/", upload)); err == nil {
			_, _ = io.Copy(io.Discard, response.Body)
			response.Body.Close()
		}
	}
	return []stall{
		{"Handler/upload/inside 200 B", 256 * kB, func(p peer) { serve(p, "Content-Encoding", p.after(short)) }},
		{"Handler/response/2 MB", 1 * MB, func(p peer) { serve(p, "Accept-Encoding", nil) }},
		{"Transport/response/inside 200 B", 256 * kB, func(p peer) { fetch(p, nil) }},
		{"Transport/upload/2 MB", 2 * MB, func(p peer) { fetch(p, bytes.NewReader(text)) }},
	}
}

// dial returns both ends of a new connection, with small socket buffers.
func dial(t *testing.T, listener *net.TCPListener) (near, far *net.TCPConn) {
	near, err := net.DialTCP("tcp", nil, listener.Addr().(*net.TCPAddr))
	testenv.NoErr(t, err)
	far, err = listener.AcceptTCP()
	testenv.NoErr(t, err)
	_, _ = near.SetWriteBuffer(4096), far.SetReadBuffer(4096) // only to spare the kernel's memory
	return near, far
}

// pinnedBy returns the heap that each of count stalled streams holds. Before each,
// it calls fillPools.
func pinnedBy(t *testing.T, s stall, count int, fillPools func()) int {
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		testenv.Missing(t, "a loopback interface")
	}
	defer listener.Close()
	var streams sync.WaitGroup
	defer streams.Wait()
	conns := make([]net.Conn, count)
	for i := range conns {
		near, far := dial(t, listener)
		defer far.Close()
		defer near.Close()
		conns[i] = near
	}

	before, goroutines := testenv.LiveHeap(), runtime.NumGoroutine()
	for i, conn := range conns {
		fillPools()
		waiting, ended := make(chan struct{}), make(chan struct{})
		streams.Add(1)
		go func() {
			defer streams.Done()
			defer close(ended)
			s.run(peer{conn, sync.OnceFunc(func() { close(waiting) })})
		}()
		select {
		case <-waiting:
		case <-ended:
			t.Fatal("the stream ended without a stall")
		}
		for runtime.NumGoroutine() > goroutines+i+1 { // its workers still run
			time.Sleep(time.Millisecond)
		}
	}
	return int(testenv.LiveHeap()-before) / count
}

func TestStalledStreamsPinLittle(t *testing.T) {
	testenv.CountMemory(t)
	message, text := testenv.Text(1, 200), testenv.Text(2, 2*MB)
	// Other streams in the process leave large buffers of every kind in the pools.
	large, room := bytes.Repeat([]byte("ab"), 100*kB), make([]byte, 0, 1*MB)
	largeFile := libtest.Encoded(t, bzip2.WriterConfig{}, text[:400*kB])
	fillPools := func() {
		_, err := bzip2.WriterConfig{}.AppendCompressed(room, large)
		testenv.NoErr(t, err)
		_, err = bzip2.ReaderConfig{Concurrency: 2}.AppendDecompressed(room, largeFile)
		testenv.NoErr(t, err)
	}
	for _, group := range []func(*testing.T, []byte, []byte) []stall{readerStalls, writerStalls, httpStalls} {
		for _, s := range group(t, message, text) {
			t.Run(s.name, func(t *testing.T) {
				count := testenv.BySize(2, 3, 1000)
				got := pinnedBy(t, s, count, fillPools)
				// What the runtime allocates once is not spread thin over a few streams.
				t.Logf("each of %d pins %d bytes", count, got)
				if got > s.most+32*kB/count {
					t.Errorf("want at most %d", s.most)
				}
			})
		}
	}
}
