package bzhttp_test

// This file tests the package among other programs: a proxy, curl and a crowd.

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/bzip2/bzip2/bzhttp"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// proxies are the places that the package can take around a ReverseProxy.
var proxies = map[string]func(*testing.T, protocol, http.HandlerFunc) *server{
	"the origin compresses": func(t *testing.T, p protocol, next http.HandlerFunc) *server {
		return p.serve(t, proxyTo(t, p.serveCompressed(t, next)))
	},
	"the proxy compresses": func(t *testing.T, p protocol, next http.HandlerFunc) *server {
		return p.serve(t, &bzhttp.Handler{Next: proxyTo(t, p.serve(t, next))})
	},
	"both would compress": func(t *testing.T, p protocol, next http.HandlerFunc) *server {
		return p.serve(t, &bzhttp.Handler{Next: proxyTo(t, p.serveCompressed(t, next))})
	},
	"the proxy recodes": func(t *testing.T, p protocol, next http.HandlerFunc) *server {
		proxy := proxyTo(t, p.serveCompressed(t, next))
		proxy.Transport = &bzhttp.Transport{Base: proxy.Transport}
		return p.serveCompressed(t, func(w http.ResponseWriter, r *http.Request) {
			r = r.Clone(r.Context())
			r.Header.Del("Accept-Encoding")
			proxy.ServeHTTP(w, r)
		})
	},
}

func proxyTo(t *testing.T, origin *server) *httputil.ReverseProxy {
	target, err := url.Parse(origin.URL)
	if err != nil {
		t.Fatal(err)
	}
	return &httputil.ReverseProxy{
		Rewrite:   func(r *httputil.ProxyRequest) { r.SetURL(target) },
		Transport: origin.raw,
		ErrorLog:  origin.Config.ErrorLog,
	}
}

func TestReverseProxy(t *testing.T) {
	for name, build := range proxies {
		t.Run(name, func(t *testing.T) {
			eachProtocol(t, func(t *testing.T, p protocol) {
				acknowledge := make(chan struct{}, 1)
				mux := http.NewServeMux()
				mux.HandleFunc("/file", serveFile)
				mux.Handle("/events", serveEvents(acknowledge))
				mux.Handle("/broken", brokenHandlers["panic after a flush"])
				mux.HandleFunc("/trailer", func(w http.ResponseWriter, _ *http.Request) {
					w.Header().Set("Trailer", "Rows")
					put(w, text)
					w.Header().Set("Rows", "7")
				})
				s := build(t, p, mux.ServeHTTP)

				file := s.offer(t, "GET", "/file")
				checkBody(t, file, "bzip2", text)
				equal(t, "claims", claimsOf(file), claims{200, "bzip2", `W/"v1"`, "", false})
				equal(t, "Vary", file.Header["Vary"], []string{"Accept-Encoding"})
				checkBody(t, s.offer(t, "GET", "/file", "Range", "bytes=100-4999"), "", text[100:])
				checkBody(t, s.send(t, s.raw, s.request(t, "GET", "/file", nil)), "", text)

				trailed := s.get(t, "/trailer", 0)
				checkBody(t, trailed, "", text)
				equal(t, "trailers", trailed.Trailer, http.Header{"Rows": {"7"}})

				checkEvents(t, s.get(t, "/events", 0).Body, acknowledge)

				client := &http.Client{Transport: &bzhttp.Transport{Base: s.raw}}
				broken, err := client.Get(s.URL + "/broken")
				if err == nil {
					defer broken.Body.Close()
					_, err = io.ReadAll(broken.Body)
				}
				if err == nil {
					t.Error("a broken response seems complete")
				}
			})
		})
	}
}

func TestCurl(t *testing.T) {
	data := testenv.Text(4, 200_000)
	eachProtocol(t, func(t *testing.T, p protocol) {
		if p == 2 && !bytes.Contains(testenv.Run(t, nil, "curl", "--version"), []byte("HTTP2")) {
			testenv.Missing(t, "HTTP/2 in curl")
		}
		s := p.serve(t, &bzhttp.Handler{MaxRequestSize: 1 << 20, Next: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			equal(t, "protocol", protocol(r.ProtoMajor), p)
			body, err := io.ReadAll(r.Body)
			if err != nil {
				t.Error(err)
			}
			put(w, body)
		})})
		echo := func(args ...string) []byte {
			args = append([]string{"--disable", "--silent", "--show-error", "--fail", "--insecure", "--noproxy", "*",
				"--header", "Content-Encoding: bzip2", "--data-binary", "@-", s.URL}, args...)
			return testenv.Run(t, testenv.Run(t, data, "bzip2"), "curl", args...)
		}
		testenv.SameBytes(t, testenv.Run(t, echo("--header", "Accept-Encoding: bzip2"), "bzip2", "-d"), data)
		testenv.SameBytes(t, echo("--compressed"), data)
	})
}

// curl cannot start again, so it must fail and leave the file as it is.
func TestCurlDoesNotResumeWithPlainBytes(t *testing.T) {
	s := protocol(1).serveCompressed(t, serveFile)
	start := readAll(t, s.offer(t, "GET", "/").Body)[:500]
	path := filepath.Join(t.TempDir(), "part")
	testenv.NoErr(t, os.WriteFile(path, start, 0o600))
	curl := exec.Command(testenv.Program(t, "curl"), "--disable", "--silent", "--noproxy", "*",
		"--header", "Accept-Encoding: bzip2", "--continue-at", "-", "--output", path, s.URL)
	const cannotResume = 33
	if err := curl.Run(); curl.ProcessState.ExitCode() != cannotResume {
		t.Errorf("curl gives %v", err)
	}
	saved, err := os.ReadFile(path)
	testenv.NoErr(t, err)
	testenv.SameBytes(t, saved, start)
}

func TestCurlGetsGzip(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol) {
		s := p.serve(t, &bzhttp.Handler{Gzip: true, Next: http.HandlerFunc(serveText)})
		output := testenv.Run(t, nil, "curl", "--disable", "--silent", "--show-error", "--insecure", "--noproxy", "*",
			"--compressed", "--include", s.URL)
		header, body, _ := bytes.Cut(output, []byte("\r\n\r\n"))
		if !bytes.Contains(bytes.ToLower(header), []byte("content-encoding: gzip")) {
			t.Errorf("the header is:\n%s", header)
		}
		testenv.SameBytes(t, body, text)
	})
}

// exchange uploads data and checks the echo. With hangUp, it reads only the start.
func exchange(client *http.Client, address string, compressed, data []byte, hangUp bool) error {
	r, err := http.NewRequest("POST", address+"?"+strconv.FormatBool(hangUp), bytes.NewReader(compressed))
	if err != nil {
		return err
	}
	r.Header.Set("Content-Encoding", "bzip2")
	response, err := client.Do(r)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	var body io.Reader = response.Body
	if hangUp {
		data = data[:100]
		body = io.LimitReader(body, 100)
	}
	got, err := io.ReadAll(body)
	if err != nil || !response.Uncompressed || !bytes.Equal(got, data) {
		return fmt.Errorf("wrong body: %d bytes of %d, decoded %v, error %v", len(got), len(data), response.Uncompressed, err)
	}
	return nil
}

func awaitGoroutines(t *testing.T, s *server, want int) {
	t.Helper()
	for deadline := time.Now().Add(patience); runtime.NumGoroutine() > want; time.Sleep(5 * time.Millisecond) {
		s.raw.CloseIdleConnections()
		if time.Now().After(deadline) {
			t.Fatalf("%d goroutines, want %d", runtime.NumGoroutine(), want)
		}
	}
}

func TestLoad(t *testing.T) {
	clients, rounds := testenv.BySize(50, 50, 200), testenv.BySize(3, 3, 6)
	plain, compressed := make([][]byte, clients), make([][]byte, clients)
	for i := range clients {
		size := 2000 + 20*i
		if i%25 == 0 {
			size = 120_000 // borrows the large buffers
		}
		plain[i] = testenv.Text(uint64(i), size)
		compressed[i] = encode(t, "bzip2", plain[i])
	}
	eachProtocol(t, func(t *testing.T, p protocol) {
		var arrivals atomic.Int32
		allInside := make([]chan struct{}, rounds)
		for round := range allInside {
			allInside[round] = make(chan struct{})
		}
		s := p.serve(t, &bzhttp.Handler{MaxRequestSize: 1 << 20, Next: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if r.Method == "GET" {
				return
			}
			data, _ := io.ReadAll(r.Body)
			put(w, data)
			n := int(arrivals.Add(1))
			barrier := allInside[(n-1)/clients]
			if n%clients == 0 {
				close(barrier)
			}
			select {
			case <-barrier: // all streams are open at once
			case <-r.Context().Done():
			}
			if r.URL.RawQuery == "true" {
				w.(http.Flusher).Flush()
				<-r.Context().Done()
				put(w, data)
			}
		})})
		client := &http.Client{Transport: &bzhttp.Transport{Base: s.raw}, Timeout: patience}
		goroutines := runtime.NumGoroutine()
		var heaps []int64
		for round := range rounds {
			s.get(t, "/", 0).Body.Close() // opens the connection that HTTP/2 shares
			var done sync.WaitGroup
			for i := range clients {
				done.Add(1)
				go func() {
					defer done.Done()
					if err := exchange(client, s.URL, compressed[i], plain[i], (i+round)%10 == 0); err != nil {
						t.Errorf("client %d: %v", i, err)
					}
				}()
			}
			done.Wait()
			awaitGoroutines(t, s, goroutines)
			heaps = append(heaps, testenv.LiveHeap())
		}
		t.Logf("live heap after each round: %d", heaps)
		if growth := heaps[rounds-1] - heaps[0]; growth > int64(clients*rounds)*testenv.KB {
			t.Errorf("the live heap grew by %d bytes", growth)
		}
	})
}
