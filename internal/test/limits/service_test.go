package limits

// This file measures a service under load, with and without a Limiter. Its clients
// run in the same process, so their waits for a core count too.

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"runtime"
	"runtime/metrics"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzhttp"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

const concurrentStreams = 300

// A workload is uploads of mixed sizes, each answered with as much compressed text.
type workload struct {
	text    []byte
	message []byte   // 200 bytes, compressed
	uploads [][]byte // compressed
	size    int      // of the data in one round, both ways
}

func newWorkload(b *testing.B) *workload {
	text, _ := testenv.Corpus(b, "silesia/dickens")
	w := &workload{text: text, message: libtest.Encoded(b, bzip2.WriterConfig{}, text[:200])}
	sizes := []int{2 * testenv.KB, 50 * testenv.KB, 300 * testenv.KB, 1 * testenv.MB, 2 * testenv.MB}
	for _, size := range sizes {
		w.uploads = append(w.uploads, libtest.Encoded(b, bzip2.WriterConfig{}, text[:size]))
		w.size += 2 * size * concurrentStreams / len(sizes)
	}
	return w
}

type service struct {
	*httptest.Server
	client *http.Client
}

func (w *workload) serve(l *bzip2.Limiter) service {
	answer := http.HandlerFunc(func(response http.ResponseWriter, r *http.Request) {
		if n, err := io.Copy(io.Discard, r.Body); err == nil {
			_, _ = response.Write(w.text[:n])
		}
	})
	handler := &bzhttp.Handler{Next: answer, Writer: bzip2.WriterConfig{Limiter: l}, MinSize: 1, MaxRequestSize: 10 * testenv.MB}
	transport := &http.Transport{MaxIdleConnsPerHost: 2 * concurrentStreams, DisableCompression: true}
	return service{httptest.NewServer(handler), &http.Client{Transport: transport}}
}

// post sends a compressed body, or a health check if that is nil, and reads the answer.
func (s service) post(b *testing.B, body []byte) time.Duration {
	start := time.Now()
	r, err := http.NewRequest("POST", s.URL, bytes.NewReader(body))
	if err != nil {
		b.Error(err)
		return 0
	}
	if body != nil {
		r.Header = http.Header{"Content-Encoding": {"bzip2"}, "Accept-Encoding": {"bzip2"}}
	}
	response, err := s.client.Do(r)
	if err != nil {
		b.Error(err)
		return 0
	}
	defer response.Body.Close()
	if n, err := io.Copy(io.Discard, response.Body); err != nil || (n == 0) != (body == nil) {
		b.Errorf("got %d bytes and %v", n, err)
	}
	return time.Since(start)
}

// stall opens connections that stop in the middle of a full block.
func (s service) stall(b *testing.B, count int, upload []byte) (conns []net.Conn) {
	for range count {
		conn, err := net.Dial("tcp", s.Listener.Addr().String())
		testenv.NoErr(b, err)
		_, err = fmt.Fprintf(conn, "POST / HTTP/1.1\r\nHost: x\r\nContent-Encoding: bzip2\r\nContent-Length: %d\r\n\r\n%s", len(upload), upload[:len(upload)/3])
		testenv.NoErr(b, err)
		conns = append(conns, conn)
	}
	return conns
}

// A round is the measurements of one burst of streams.
type round struct {
	elapsed         time.Duration
	health, message []time.Duration
	heap            uint64 // the most that a collection found alive, beyond what was before
}

func (w *workload) run(b *testing.B, l *bzip2.Limiter, stalled int) (r round) {
	s := w.serve(l)
	defer s.Close()
	before := uint64(testenv.LiveHeap())
	for _, conn := range s.stall(b, stalled, w.uploads[len(w.uploads)-1]) {
		defer conn.Close()
	}

	ctx, stop := context.WithCancel(context.Background())
	var probe, streams sync.WaitGroup
	probe.Add(1)
	go func() {
		defer probe.Done()
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		for ; ctx.Err() == nil; time.Sleep(20 * time.Millisecond) {
			r.health, r.message = append(r.health, s.post(b, nil)), append(r.message, s.post(b, w.message))
			metrics.Read(live)
			r.heap = max(r.heap, max(live[0].Value.Uint64(), before)-before)
		}
	}()
	start := time.Now()
	for i := range concurrentStreams {
		streams.Add(1)
		go func() {
			defer streams.Done()
			s.post(b, w.uploads[i%len(w.uploads)])
		}()
	}
	streams.Wait()
	elapsed := time.Since(start)
	stop()
	probe.Wait()
	r.elapsed = elapsed
	return r
}

func median[T time.Duration | float64](values []T) T {
	slices.Sort(values)
	return values[len(values)/2]
}

// BenchmarkService sends 300 streams at once. It reports the median waits of a health
// check and of a 200-byte message, and the peak of the live heap.
func BenchmarkService(b *testing.B) {
	w, allButOne := newWorkload(b), max(runtime.GOMAXPROCS(0)-1, 1)
	for _, c := range []struct {
		name    string
		limiter *bzip2.Limiter
		stalled int
	}{
		{"no limit", nil, 0},
		{"all cores but one", bzip2.NewLimiter(allButOne), 0},
		{"all cores but one, 50 stalled peers", bzip2.NewLimiter(allButOne), 50},
	} {
		b.Run(c.name, func(b *testing.B) {
			var all round
			for range b.N {
				r := w.run(b, c.limiter, c.stalled)
				all = round{all.elapsed + r.elapsed, append(all.health, r.health...), append(all.message, r.message...), max(all.heap, r.heap)}
			}
			b.ReportMetric(median(all.health).Seconds()*1000, "health-ms")
			b.ReportMetric(median(all.message).Seconds()*1000, "message-ms")
			b.ReportMetric(float64(all.heap)/testenv.MB, "heap-MB")
			b.ReportMetric(float64(b.N*w.size)/testenv.MB/all.elapsed.Seconds(), "data-MB/s")
		})
	}
}

// BenchmarkLimiterThroughput gives the throughput with a limit of all cores as a
// multiple of that with none: the median of alternating runs.
func BenchmarkLimiterThroughput(b *testing.B) {
	w, ratios := newWorkload(b), make([]float64, b.N)
	for i := range ratios {
		ratios[i] = w.run(b, nil, 0).elapsed.Seconds() / w.run(b, bzip2.NewLimiter(0), 0).elapsed.Seconds()
	}
	b.ReportMetric(median(ratios), "limited/unlimited")
}
