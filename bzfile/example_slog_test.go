package bzfile_test

import (
	"context"
	"errors"
	"io"
	"log"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/bzip2/bzip2"
)

// A compressedLog keeps lines until they are on the disk, so that it can repeat them
// after an error. Each flush ends a block, so lines that wait together compress better.
type compressedLog struct {
	path string

	mu      sync.Mutex
	pending []byte
	file    *os.File
	z       *bzip2.Writer // nil while the log is not open
}

func (l *compressedLog) Write(p []byte) (int, error) {
	const mostPending = 16 << 20
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.pending) > mostPending {
		if err := l.flush(); err != nil {
			return 0, err
		}
	}
	l.pending = append(l.pending, p...)
	return len(p), nil
}

// Flush saves the pending lines.
func (l *compressedLog) Flush() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.flush()
}

// flush tries twice, since the first write after a copytruncate always fails.
func (l *compressedLog) flush() error {
	if len(l.pending) == 0 {
		return nil
	}
	if err := l.writePending(); err != nil {
		return l.writePending()
	}
	return nil
}

func (l *compressedLog) writePending() (err error) {
	if l.z == nil {
		l.file, l.z, err = openLog(l.path) // as in the example of Append
		if err != nil {
			return err
		}
	}
	_, err = l.z.Write(l.pending)
	if err := errors.Join(err, l.z.Flush(), l.file.Sync()); err != nil {
		l.file.Close()
		l.z = nil
		return err
	}
	l.pending = l.pending[:0]
	return nil
}

// Close saves the pending lines and ends the stream. A later flush opens the log again,
// so this is also what to call when logrotate has renamed the file.
func (l *compressedLog) Close() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if err := l.flush(); err != nil || l.z == nil {
		return err
	}
	err := errors.Join(l.z.Close(), l.file.Sync(), l.file.Close())
	l.z = nil
	return err
}

func (l *compressedLog) flushEvery(ctx context.Context, interval time.Duration) {
	for ticks := time.Tick(interval); ; {
		select {
		case <-ticks:
			if err := l.Flush(); err != nil {
				log.Print(err) // the lines wait for the next tick
			}
		case <-ctx.Done():
			return
		}
	}
}

// A log for log/slog that is flushed every second, and opened again after an error.
func ExampleAppend_slog() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)

	out := &compressedLog{path: filepath.Join(dir, "app.log.bz2")}
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	go out.flushEvery(ctx, time.Second)

	withoutTime := func(_ []string, a slog.Attr) slog.Attr { // so that the output is always the same
		if a.Key == slog.TimeKey {
			return slog.Attr{}
		}
		return a
	}
	logger := slog.New(slog.NewJSONHandler(out, &slog.HandlerOptions{ReplaceAttr: withoutTime}))
	logger.Info("rotated away")
	if err := errors.Join(out.Flush(), os.Truncate(out.path, 0)); err != nil { // as copytruncate does
		log.Fatal(err)
	}
	logger.Info("served", "status", 200)
	if err := out.Close(); err != nil {
		log.Fatal(err)
	}

	file, err := os.Open(out.path)
	if err != nil {
		log.Fatal(err)
	}
	defer file.Close()
	if _, err := io.Copy(os.Stdout, bzip2.NewReader(file)); err != nil {
		log.Fatal(err)
	}
	// Output:
	// {"level":"INFO","msg":"served","status":200}
}
