package streams

import (
	"bufio"
	"bytes"
	stdbzip2 "compress/bzip2"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/bztest"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// An openPipe fails the test where a real pipe would make its reader wait.
type openPipe struct {
	t      *testing.T
	buf    bytes.Buffer
	closed bool
}

func (p *openPipe) Read(b []byte) (int, error) {
	if p.buf.Len() == 0 && !p.closed {
		p.t.Fatal("the reader waits for more than was flushed")
	}
	return p.buf.Read(b)
}

// converse writes and flushes each message, and returns what each Flush, and
// then Close, gave the destination.
func converse(t *testing.T, c bzip2.WriterConfig, messages [][]byte) (packets [][]byte) {
	var sent bytes.Buffer
	z := libtest.OpenWriter(t, c, &sent)
	for _, message := range messages {
		testenv.WriteAll(t, z, message)
		testenv.NoErr(t, z.Flush())
		packets = append(packets, slices.Clone(sent.Next(sent.Len())))
	}
	testenv.NoErr(t, z.Close())
	return append(packets, sent.Bytes())
}

// pythonListener is given the length of each packet and then the packets. It
// writes what each yields, led by its length on a line.
const pythonListener = `
import bz2, sys
d = bz2.BZ2Decompressor()
for size in sys.argv[1:]:
    data = more = d.decompress(sys.stdin.buffer.read(int(size)))
    while more and not d.eof:
        more = d.decompress(b"")
        data += more
    sys.stdout.buffer.write(b"%d\n" % len(data) + data)
assert d.eof and not d.unused_data
`

func TestFlushDeliversEverything(t *testing.T) {
	for name, messages := range libtest.FlushedMessages() {
		t.Run(name, func(t *testing.T) {
			packets := converse(t, libtest.Level1, messages)
			for name, open := range map[string]func(io.Reader) io.Reader{
				"Reader":         func(r io.Reader) io.Reader { return bzip2.NewReader(r) },
				"compress/bzip2": stdbzip2.NewReader,
				"single stream": func(r io.Reader) io.Reader {
					z := bzip2.NewReader(bufio.NewReader(r))
					z.Multistream(false)
					return z
				},
			} {
				t.Run(name, func(t *testing.T) {
					pipe := &openPipe{t: t}
					z := open(pipe)
					for i, message := range messages {
						pipe.buf.Write(packets[i])
						testenv.WantRead(t, io.LimitReader(z, int64(len(message))), message, nil)
					}
					pipe.buf.Write(packets[len(messages)])
					pipe.closed = true
					testenv.WantRead(t, z, nil, nil)
				})
			}
			t.Run("Python", func(t *testing.T) {
				args, want := []string{"-c", pythonListener}, ""
				for i, message := range append(messages, nil) {
					args, want = append(args, fmt.Sprint(len(packets[i]))), want+fmt.Sprintf("%d\n%s", len(message), message)
				}
				testenv.SameBytes(t, testenv.Run(t, slices.Concat(packets...), "python3", args...), []byte(want))
			})
			t.Run("workers", func(t *testing.T) {
				for _, workers := range libtest.WorkerCounts[1:] {
					got := converse(t, bzip2.WriterConfig{Level: 1, Concurrency: workers}, messages)
					if !slices.EqualFunc(got, packets, bytes.Equal) {
						t.Errorf("%d workers send other packets", workers)
					}
				}
			})
		})
	}
}

func TestEmptyFlushCostsNothing(t *testing.T) {
	testenv.SameBytes(t, libtest.Encoded(t, libtest.Level1, nil, nil, nil), bztest.Stream{Level: 1}.Bytes())
	a, b := []byte("first"), []byte("second")
	testenv.SameBytes(t, libtest.Encoded(t, libtest.Level1, nil, a, nil, nil, b), libtest.Encoded(t, libtest.Level1, a, b))
}

func TestConversationOverAPipe(t *testing.T) {
	r, w := io.Pipe()
	z, heard := libtest.OpenWriter(t, bzip2.WriterConfig{}, w), make(chan string)
	go func() {
		defer close(heard)
		lines := bufio.NewScanner(bzip2.NewReader(r))
		for lines.Scan() {
			heard <- lines.Text()
		}
		r.CloseWithError(lines.Err())
		if lines.Err() != nil {
			t.Error(lines.Err())
		}
	}()
	for i := range 50 {
		line := strings.Repeat("event ", i)
		testenv.WriteAll(t, z, []byte(line+"\n"))
		testenv.NoErr(t, z.Flush())
		if got := <-heard; got != line {
			t.Fatalf("got %q, want %q", got, line)
		}
	}
	testenv.NoErr(t, z.Close())
	w.Close()
	if line, ok := <-heard; ok {
		t.Errorf("got %q after the end", line)
	}
}
