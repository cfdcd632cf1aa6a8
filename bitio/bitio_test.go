package bitio

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// The tests model a string of bits as a string of "0" and "1".
func digits(data []byte) string {
	var s strings.Builder
	for _, b := range data {
		fmt.Fprintf(&s, "%08b", b)
	}
	return s.String()
}

func checkWriter(t *testing.T, w *Writer, want string) {
	t.Helper()
	if w.Offset() != int64(len(want)) {
		t.Fatalf("Offset = %d, want %d", w.Offset(), len(want))
	}
	if diff := cmp.Diff(want+strings.Repeat("0", -len(want)&7), digits(w.Bytes())); diff != "" {
		t.Fatalf("(-want +got):\n%s", diff)
	}
}

func TestWriteEveryWidth(t *testing.T) {
	r := testenv.Rand(1)
	for n := range 256 {
		for lead := range 8 {
			var w Writer
			w.Reset([]byte{0xa5})
			w.WriteBits(0xff, uint8(lead))
			want := "10100101" + strings.Repeat("1", lead)
			checkWriter(t, &w, want) // Bytes must leave no padding behind
			v := r.Uint64()
			w.WriteBits(v, uint8(n))
			checkWriter(t, &w, want+fmt.Sprintf("%0256b", v)[256-n:])
		}
	}
}

// FuzzReader reads or copies, for each step, as many bits as it says.
func FuzzReader(f *testing.F) {
	for seed := range uint64(100) {
		f.Add(testenv.Random(seed, int(seed)), testenv.Random(^seed, 30), uint(seed%11))
	}
	f.Fuzz(func(t *testing.T, data, steps []byte, start uint) {
		var (
			r      Reader
			w      Writer
			copied string
		)
		all := digits(data)
		at := int(start % uint(len(all)+1))
		if err := r.Reset(testenv.Guarded(t, data), int64(at)); err != nil {
			t.Fatal(err)
		}
		for _, step := range steps {
			n, isCopy := int(step)%65, step >= 195
			var wantErr error
			if isCopy {
				n *= 3
			}
			field := all[at:min(at+n, len(all))]
			if len(field) < n {
				field, wantErr = "", io.ErrUnexpectedEOF
			}
			var err error
			if isCopy {
				err, copied = w.CopyBits(&r, int64(n)), copied+field
			} else {
				want, _ := strconv.ParseUint("0"+field, 2, 64)
				peeked, _ := r.PeekBits(n)
				var got uint64
				got, err = r.ReadBits(n)
				if got != want || peeked != want {
					t.Fatalf("%d bits at %d: peeked %b, read %b, want %b", n, at, peeked, got, want)
				}
			}
			at += len(field)
			if err != wantErr || r.Offset() != int64(at) {
				t.Fatalf("got %v at %d, want %v at %d", err, r.Offset(), wantErr, at)
			}
		}
		checkWriter(t, &w, copied)
	})
}

func TestSkipStaysInsideTheSlice(t *testing.T) {
	var r Reader
	testenv.NoErr(t, r.Reset([]byte{0xab, 0xcd}, 0))
	for _, c := range []struct {
		skip   int
		left   int64
		window uint64
	}{{4, 12, 0xbcd << 52}, {-1, 12, 0xbcd << 52}, {8, 4, 0xd << 60}, {5, 0, 0}} {
		r.Skip(c.skip)
		if r.Len() != c.left || r.Window() != c.window {
			t.Errorf("after Skip(%d): %d bits left, window %#x", c.skip, r.Len(), r.Window())
		}
	}
}

func TestBadArguments(t *testing.T) {
	var r Reader
	data := make([]byte, 20)
	errOf := func(_ uint64, err error) error { return err }
	for i, c := range []struct{ got, want error }{
		{errOf(r.ReadBits(1)), io.ErrUnexpectedEOF},
		{r.Reset(data, 0), nil},
		{errOf(r.ReadBits(-1)), errWidth},
		{errOf(r.PeekBits(65)), errWidth},
		{new(Writer).CopyBits(&r, -1), errWidth},
		{r.Reset(data, -1), errOffset},
		{r.Reset(data, 161), errOffset},
		{errOf(r.ReadBits(1)), io.ErrUnexpectedEOF},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("call %d: got %v, want %v", i, c.got, c.want)
		}
	}
}

func BenchmarkWriteBits(b *testing.B) {
	var w Writer
	b.SetBytes(13 * 1000)
	for range b.N {
		w.Reset(w.Bytes()[:0])
		for i := range uint64(8000) {
			w.WriteBits(i, 13)
		}
	}
}

func BenchmarkReadBits(b *testing.B) {
	var r Reader
	data := testenv.Random(1, 13*1000)
	b.SetBytes(int64(len(data)))
	for range b.N {
		for err := r.Reset(data, 0); err == nil; {
			_, err = r.ReadBits(13)
		}
	}
}
