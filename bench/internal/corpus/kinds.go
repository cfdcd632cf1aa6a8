package corpus

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// Kinds makes six kinds of file, of size bytes each, from the Go installation
// in goroot and from seeded generators. Of the four from goroot, it leaves out
// those named in without.
func Kinds(goroot string, size int, without ...string) ([]File, error) {
	all := func(string, int64) bool { return true }
	sources := list(filepath.Join(goroot, "src"), func(path string, _ int64) bool { return strings.HasSuffix(path, ".go") })
	programs := append(list(filepath.Join(goroot, "bin"), all), list(filepath.Join(goroot, "pkg", "tool"), all)...)
	mixed := list(goroot, func(_ string, bytes int64) bool { return bytes <= int64(size/8) })
	testenv.Rand(1).Shuffle(len(mixed), func(i, j int) { mixed[i], mixed[j] = mixed[j], mixed[i] })

	var files []File
	for _, kind := range []struct {
		name  string
		paths []string
		add   func(dst *bytes.Buffer, name string, data []byte) error
	}{
		{"source code", sources, addPlain},
		{"executables", programs, addPlain},
		{"tar of mixed files", mixed, addTarEntry},
		{"already compressed", sources, addGzip},
	} {
		if slices.Contains(without, kind.name) {
			continue
		}
		var buf bytes.Buffer
		for i := 0; buf.Len() < size; i++ {
			if i == len(kind.paths) {
				return nil, fmt.Errorf("%s has too few files to make %d bytes of %s", goroot, size, kind.name)
			}
			data, err := os.ReadFile(kind.paths[i])
			if err != nil {
				return nil, err
			}
			if err := kind.add(&buf, strings.TrimPrefix(kind.paths[i], goroot), data); err != nil {
				return nil, err
			}
		}
		files = append(files, File{kind.name, buf.Bytes()[:size]})
	}
	return append(files, File{"JSON logs", Logs(size)}, File{"CSV", orders(size)}), nil
}

func addPlain(dst *bytes.Buffer, _ string, data []byte) error {
	_, err := dst.Write(data)
	return err
}

func addTarEntry(dst *bytes.Buffer, name string, data []byte) error {
	archive := tar.NewWriter(dst)
	if err := archive.WriteHeader(&tar.Header{Name: "go" + filepath.ToSlash(name), Mode: 0o644, Size: int64(len(data))}); err != nil {
		return err
	}
	if _, err := archive.Write(data); err != nil {
		return err
	}
	return archive.Flush() // Close would end the archive
}

func addGzip(dst *bytes.Buffer, _ string, data []byte) error {
	z, err := gzip.NewWriterLevel(dst, gzip.BestSpeed)
	if err != nil {
		return err
	}
	if _, err := z.Write(data); err != nil {
		return err
	}
	return z.Close()
}

// skewed returns a number below n, more often a small one.
func skewed(r *rand.Rand, n int) int { return r.IntN(r.IntN(n) + 1) }

func choose(r *rand.Rand, words ...string) string { return words[skewed(r, len(words))] }

var epoch = time.Date(2024, time.March, 1, 0, 0, 0, 0, time.UTC)

// Logs returns size bytes of a made-up web service's log, in JSON lines.
func Logs(size int) (data []byte) {
	r, now := testenv.Rand(2), epoch
	for len(data) < size {
		now = now.Add(time.Duration(r.IntN(40_000)) * time.Microsecond)
		data = fmt.Appendf(data, `{"time":%q,"level":%q,"msg":%q,"method":%q,"path":"/v1/%s/%d","status":%s,"ms":%.2f,"client":"10.%d.%d.%d","trace":"%016x"}`+"\n",
			now.Format(time.RFC3339Nano),
			choose(r, "INFO", "INFO", "DEBUG", "WARN", "ERROR"),
			choose(r, "request served", "cache miss", "token refreshed", "slow query", "upstream timed out"),
			choose(r, "GET", "GET", "POST", "PUT", "DELETE"),
			choose(r, "orders", "users", "carts", "search", "invoices", "sessions"), skewed(r, 50_000),
			choose(r, "200", "200", "201", "304", "404", "500"),
			20*r.ExpFloat64(), skewed(r, 4), skewed(r, 32), r.IntN(256), r.Uint64())
	}
	return data[:size]
}

// orders returns size bytes of a made-up table of orders.
func orders(size int) []byte {
	r, now := testenv.Rand(3), epoch
	data := []byte("order,placed,customer,country,product,quantity,price,state\n")
	for id := 100_000; len(data) < size; id++ {
		now = now.Add(time.Duration(r.IntN(90)) * time.Second)
		product := skewed(r, 3000)
		data = fmt.Appendf(data, "%d,%s,%d,%s,SKU-%05d,%d,%d.%02d,%s\n",
			id, now.Format(time.DateTime), skewed(r, 200_000),
			choose(r, "US", "DE", "GB", "FR", "JP", "BR", "IN", "PL"),
			product, 1+skewed(r, 9), 3+product*37%400, product*13%100,
			choose(r, "delivered", "shipped", "paid", "returned", "cancelled"))
	}
	return data[:size]
}
