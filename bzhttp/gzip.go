package bzhttp

import (
	"compress/gzip"
	"io"

	"github.com/bzip2/bzip2/internal/base/pool"
)

// A gzipWriter is a pooled gzip.Writer. A new one allocates 800 kB.
type gzipWriter struct {
	*gzip.Writer

	// The Writer writes through this field, so that release can let go of the
	// response without a second Reset, which clears the hash tables.
	dst struct{ io.Writer }
}

var gzipWriters pool.Of[gzipWriter]

func newGzipWriter(dst io.Writer) *gzipWriter {
	z := gzipWriters.Get()
	z.dst.Writer = dst
	if z.Writer == nil {
		z.Writer = gzip.NewWriter(&z.dst)
	} else {
		z.Reset(&z.dst)
	}
	return z
}

func (z *gzipWriter) release() {
	z.dst.Writer = nil
	gzipWriters.Put(z)
}
