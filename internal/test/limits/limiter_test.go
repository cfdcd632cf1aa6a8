package limits

import (
	"archive/tar"
	"bytes"
	"errors"
	"io"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/bzhttp"
	"github.com/bzip2/bzip2/bztar"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

type roundTripFunc func(*http.Request) (*http.Response, error)

func (f roundTripFunc) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

func TestLimiterAppliesWhereverAConfigIsTaken(t *testing.T) {
	var archive bytes.Buffer
	members, text := tar.NewWriter(&archive), testenv.Text(1, 150_000)
	header := &tar.Header{Name: "text", Size: int64(len(text))}
	testenv.NoErr(t, members.WriteHeader(header))
	testenv.WriteAll(t, members, text)
	testenv.NoErr(t, members.Close())
	file := libtest.Encoded(t, libtest.Level1, archive.Bytes())
	index, err := bzfile.BuildIndex(bytes.NewReader(file), bzip2.ReaderConfig{})
	testenv.NoErr(t, err)
	tarIndex, err := bztar.BuildIndex(bytes.NewReader(file), bzip2.ReaderConfig{})
	testenv.NoErr(t, err)

	write := func(z io.WriteCloser, err error) error {
		if err == nil {
			_, err = z.Write(text)
			err = errors.Join(err, z.Close())
		}
		return err
	}
	read := func(r io.Reader) error {
		_, err := io.Copy(io.Discard, r)
		return err
	}
	serve := func(c bzip2.WriterConfig, header string, next http.HandlerFunc) {
		r := httptest.NewRequest("POST", "/", bytes.NewReader(file))
		r.Header.Set(header, "bzip2")
		(&bzhttp.Handler{Next: next, Writer: c, MaxRequestSize: 1 << 20}).ServeHTTP(httptest.NewRecorder(), r)
	}
	fetch := func(transport *bzhttp.Transport) error {
		transport.Base = roundTripFunc(func(r *http.Request) (*http.Response, error) {
			coded := http.Header{"Content-Encoding": {"bzip2"}}
			return &http.Response{StatusCode: 200, Header: coded, Body: io.NopCloser(bytes.NewReader(file))}, read(r.Body)
		})
		response, err := transport.RoundTrip(httptest.NewRequest("POST", "/", bytes.NewReader(text)))
		if err != nil {
			return err
		}
		return read(response.Body)
	}

	type (
		reader = bzip2.ReaderConfig
		writer = bzip2.WriterConfig
	)
	for name, use := range map[string]func(r reader, w writer) error{
		"Reader":          func(r reader, _ writer) error { return read(r.NewReader(bytes.NewReader(file))) },
		"Writer":          func(_ reader, w writer) error { return write(w.NewWriter(io.Discard)) },
		"ZipDecompressor": func(r reader, _ writer) error { return read(r.ZipDecompressor()(bytes.NewReader(file))) },
		"ZipCompressor":   func(_ reader, w writer) error { return write(w.ZipCompressor()(io.Discard)) },
		"Reader after Reset": func(r reader, _ writer) error {
			z := r.NewReader(nil)
			return errors.Join(z.Reset(bytes.NewReader(file)), read(z))
		},
		"bzfile.File": func(r reader, _ writer) error { return read(bzfile.Config{Reader: r}.Open(bytes.NewReader(file))) },
		"bzfile.File with an index": func(r reader, _ writer) error {
			return read(bzfile.Config{Reader: r, Index: index}.Open(bytes.NewReader(file)))
		},
		"bzfile.BuildIndex": func(r reader, _ writer) error {
			_, err := bzfile.BuildIndex(bytes.NewReader(file), r)
			return err
		},
		"bzfile.NewWriter": func(_ reader, w writer) error { return write(bzfile.NewWriter(io.Discard, w)) },
		"bzfile.Append": func(_ reader, w writer) error {
			f, err := os.Create(filepath.Join(t.TempDir(), "log.bz2"))
			if err != nil {
				return err
			}
			defer f.Close()
			return write(bzfile.Append(f, w))
		},
		"bztar.BuildIndex": func(r reader, _ writer) error {
			_, err := bztar.BuildIndex(bytes.NewReader(file), r)
			return err
		},
		"bztar.Config.Open": func(r reader, _ writer) error {
			_, err := fs.ReadFile(bztar.Config{Reader: r}.Open(tarIndex, bytes.NewReader(file)), "text")
			return err
		},
		"bztar.NewWriter": func(_ reader, w writer) error {
			z, err := bztar.NewWriter(io.Discard, w)
			if err != nil {
				return err
			}
			return write(z, z.WriteHeader(header))
		},
		"Handler's response": func(_ reader, w writer) (err error) {
			serve(w, "Accept-Encoding", func(w http.ResponseWriter, _ *http.Request) { _, err = w.Write(text) })
			return err
		},
		"Handler's upload": func(_ reader, w writer) (err error) {
			serve(w, "Content-Encoding", func(_ http.ResponseWriter, r *http.Request) { err = read(r.Body) })
			return err
		},
		"Transport's response": func(r reader, _ writer) error { return fetch(&bzhttp.Transport{Reader: r}) },
		"Transport's upload":   func(_ reader, w writer) error { return fetch(&bzhttp.Transport{Writer: w, CompressRequests: true}) },
	} {
		t.Run(name, func(t *testing.T) {
			for _, workers := range []int{0, 2} {
				l, release := libtest.BusyLimiter()
				done := make(chan error)
				go func() {
					done <- use(reader{Concurrency: workers, Limiter: l}, writer{Level: 1, Concurrency: workers, Limiter: l})
				}()
				libtest.AwaitWaiters(t, l, 1)
				release()
				testenv.NoErr(t, <-done)
			}
		})
	}
}
