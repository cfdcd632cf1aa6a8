package bzhttp_test

// This file tests responses that are flushed, taken over or broken off.

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strconv"
	"testing"
	"time"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzhttp"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// serveEvents sends an event only when the one before has been acknowledged.
func serveEvents(acknowledged <-chan struct{}) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "text/event-stream")
		for i := 0; ; i++ {
			w.(http.Flusher).Flush()
			select {
			case <-acknowledged:
				fmt.Fprintf(w, "event %d\n", i)
			case <-r.Context().Done():
				return
			}
		}
	}
}

func checkEvents(t *testing.T, body io.Reader, acknowledge chan<- struct{}) {
	t.Helper()
	lines := bufio.NewScanner(body)
	for i := range 5 {
		acknowledge <- struct{}{}
		if !lines.Scan() {
			t.Fatalf("no event %d: %v", i, lines.Err())
		}
		equal(t, "event", lines.Text(), "event "+strconv.Itoa(i))
	}
}

func TestFlush(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol) {
		for _, workers := range []int{0, 2, 64} {
			acknowledge := make(chan struct{}, 1)
			s := p.serveCompressed(t, serveEvents(acknowledge))
			via := &bzhttp.Transport{Base: s.raw, Reader: bzip2.ReaderConfig{Concurrency: workers}}
			response := s.send(t, via, s.request(t, "GET", "/", nil))
			equal(t, "Uncompressed", response.Uncompressed, true)
			checkEvents(t, response.Body, acknowledge)
		}
	})
}

func TestResponseController(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol) {
		s := p.serveCompressed(t, func(w http.ResponseWriter, _ *http.Request) {
			c, later := http.NewResponseController(w), time.Now().Add(patience)
			put(w, text[:10])
			if err := errors.Join(c.EnableFullDuplex(), c.SetReadDeadline(later), c.SetWriteDeadline(later), c.Flush()); err != nil {
				t.Error(err)
			}
			if err := w.(http.Pusher).Push("/pushed", nil); !errors.Is(err, http.ErrNotSupported) {
				t.Errorf("Push to a client that takes none gives %v", err)
			}
			if p == 2 {
				if _, _, err := c.Hijack(); !errors.Is(err, http.ErrNotSupported) {
					t.Errorf("Hijack gives %v", err)
				}
			}
			put(w, text[10:])
		})
		checkBody(t, s.offer(t, "GET", "/"), "bzip2", text)
	})
}

func TestHijack(t *testing.T) {
	s := protocol(1).serveCompressed(t, func(w http.ResponseWriter, r *http.Request) {
		header := "HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: echo\r\n\r\n"
		if r.URL.Path == "/status-first" {
			w.Header().Set("Connection", "Upgrade")
			w.Header().Set("Upgrade", "echo")
			w.WriteHeader(http.StatusSwitchingProtocols)
			header = ""
		}
		conn, buffered, err := w.(http.Hijacker).Hijack()
		if err != nil {
			t.Error(err)
			return
		}
		if _, err := w.Write(text); err != http.ErrHijacked {
			t.Errorf("Write after Hijack gives %v", err)
		}
		go func() { // outlives the handler
			defer conn.Close()
			put(conn, []byte(header))
			line, _ := buffered.ReadBytes('\n')
			put(conn, line)
		}()
	})
	for _, path := range []string{"/", "/status-first"} {
		r := s.request(t, "GET", path, nil, "Connection", "Upgrade", "Upgrade", "echo")
		response, err := (&bzhttp.Transport{Base: s.raw}).RoundTrip(r)
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		put(response.Body.(io.Writer), []byte("ping\n"))
		checkBody(t, response, "", []byte("ping\n"))
	}
}

func recovering(next http.Handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		defer func() {
			if recover() != nil {
				w.WriteHeader(http.StatusInternalServerError)
			}
		}()
		next.ServeHTTP(w, r)
	}
}

var brokenHandlers = map[string]http.HandlerFunc{
	"panic": func(w http.ResponseWriter, _ *http.Request) {
		put(w, text)
		panic("broken")
	},
	"panic after a flush": func(w http.ResponseWriter, _ *http.Request) {
		put(w, text)
		w.(http.Flusher).Flush()
		panic(http.ErrAbortHandler)
	},
	"short of its length": func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Length", strconv.Itoa(len(text)+1))
		put(w, text)
	},
}

func checkCutOff(t *testing.T, coding string, body []byte) {
	t.Helper()
	data, err := decode(coding, body)
	if len(body) == 0 || err != io.ErrUnexpectedEOF || !bytes.HasPrefix(text, data) {
		t.Errorf("%d bytes decode to %d with error %v", len(body), len(data), err)
	}
}

func TestBrokenResponseLooksBroken(t *testing.T) {
	for name, next := range brokenHandlers {
		h := &bzhttp.Handler{Next: next, Gzip: true}
		t.Run(name, func(t *testing.T) {
			eachCoding(t, func(t *testing.T, p protocol, coding string) {
				recorder, r := httptest.NewRecorder(), httptest.NewRequest("GET", "/", nil)
				r.Header.Set("Accept-Encoding", coding)
				recovering(h)(recorder, r)
				checkCutOff(t, coding, recorder.Body.Bytes())

				for _, outer := range []http.Handler{h, recovering(h)} {
					body, err := io.ReadAll(p.serve(t, outer).accepting(t, coding, "GET", "/").Body)
					if err == nil {
						t.Error("to HTTP, the response is complete")
					}
					checkCutOff(t, coding, body)
				}
			})
		})
	}
}

// hiding is middleware whose ResponseWriter has no Unwrap.
func hiding(next http.Handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) { next.ServeHTTP(struct{ http.ResponseWriter }{w}, r) }
}

func TestShortResponseBehindAWrapper(t *testing.T) {
	h := &bzhttp.Handler{Next: brokenHandlers["short of its length"], Gzip: true}
	eachCoding(t, func(t *testing.T, p protocol, coding string) {
		for name, outer := range map[string]http.Handler{
			"without Unwrap":              hiding(h),
			"TimeoutHandler":              http.TimeoutHandler(h, patience, ""),
			"TimeoutHandler and recovery": http.TimeoutHandler(recovering(h), patience, ""),
		} {
			s := p.serve(t, outer)
			response, err := s.raw.RoundTrip(s.request(t, "GET", "/", nil, "Accept-Encoding", coding))
			if err == nil {
				_, err = io.ReadAll(response.Body)
				response.Body.Close()
			}
			if err == nil {
				t.Errorf("%s: to HTTP, the response is complete", name)
			}
		}
	})

	// Outside a server, nothing would recover from a panic.
	r := httptest.NewRequest("GET", "/", nil)
	r.Header.Set("Accept-Encoding", "bzip2")
	h.ServeHTTP(httptest.NewRecorder(), r)
}

// A panic for each client that hangs up would skip the logs of outer middleware.
func TestClientHangsUpBehindAWrapper(t *testing.T) {
	if runtime.GOARCH == "wasm" {
		t.Skip("the simulated network takes writes for a closed peer until its buffer is full")
	}
	noise, panicked := testenv.Random(1, 100_000), make(chan bool, 1)
	h := hiding(&bzhttp.Handler{Writer: bzip2.WriterConfig{Level: 1}, Next: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Length", "1000000000000")
		for err := error(nil); err == nil; {
			_, err = w.Write(noise)
		}
		<-r.Context().Done()
	})})
	eachProtocol(t, func(t *testing.T, p protocol) {
		p.serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			defer func() { panicked <- recover() != nil }()
			h(w, r)
		})).offer(t, "GET", "/").Body.Close()
		equal(t, "panicked", await(t, panicked), false)
	})
}

func TestEarlyPanicLeavesTheAnswerOpen(t *testing.T) {
	s := protocol(1).serve(t, recovering(&bzhttp.Handler{Next: http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		put(w, text[:10])
		panic("broken")
	})}))
	response := s.offer(t, "GET", "/")
	equal(t, "status", response.StatusCode, http.StatusInternalServerError)
	checkBody(t, response, "", nil)
}

func TestWritePastContentLength(t *testing.T) {
	s := protocol(1).serveCompressed(t, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Length", strconv.Itoa(len(text)))
		put(w, text)
		if n, err := w.Write(text[:1]); n != 0 || err != http.ErrContentLength {
			t.Errorf("got %d, %v", n, err)
		}
	})
	checkBody(t, s.offer(t, "GET", "/"), "bzip2", text)
}

func TestClientHangsUp(t *testing.T) {
	if runtime.GOARCH == "wasm" {
		t.Skip("the simulated network takes writes for a closed peer until its buffer is full")
	}
	for name, c := range map[string]struct {
		data  []byte
		flush bool
	}{
		"flushes":     {text[:100], true},
		"full blocks": {testenv.Text(3, 50_000), false},
		"tiny blocks": {make([]byte, 1<<20), false},
	} {
		t.Run(name, func(t *testing.T) {
			eachProtocol(t, func(t *testing.T, p protocol) {
				result := make(chan error, 1)
				s := p.serve(t, &bzhttp.Handler{Writer: bzip2.WriterConfig{Level: 1}, Next: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
					control := http.NewResponseController(w)
					put(w, c.data)
					err := control.Flush()
					<-w.(interface{ CloseNotify() <-chan bool }).CloseNotify()
					<-r.Context().Done()
					for i := 0; i < 100 && err == nil; i++ {
						if _, err = w.Write(c.data); err == nil && c.flush {
							err = control.Flush()
						}
						time.Sleep(time.Millisecond) // lets the peer's reset arrive
					}
					result <- err
				})})
				response := s.get(t, "/", 0)
				testenv.SameBytes(t, readAll(t, io.LimitReader(response.Body, 100)), c.data[:100])
				response.Body.Close()
				if await(t, result) == nil {
					t.Error("the handler was never told")
				}
			})
		})
	}
}
