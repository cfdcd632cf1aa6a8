package bztar_test

import (
	"archive/tar"
	"bytes"
	"io"
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bztar"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

type archiver interface {
	io.WriteCloser
	WriteHeader(*tar.Header) error
	AddFS(fs.FS) error
}

func writeSample(t *testing.T, w archiver) {
	exact := time.Unix(1_700_000_000, 123_456_700)
	for _, h := range []tar.Header{
		{Typeflag: tar.TypeXGlobalHeader, PAXRecords: map[string]string{"comment": "global"}},
		{Name: "rounded", Size: 1, ModTime: exact},
		{Name: "large", Size: 250_000},
		{Name: "a unit", Size: 512, ModTime: exact, AccessTime: time.Unix(-5, 1), Format: tar.FormatPAX},
		{Name: strings.Repeat("é", 400), Size: 513, Uid: 1 << 30, PAXRecords: map[string]string{"SCHILY.xattr.user.a": "b"}},
		{Name: strings.Repeat("g", 511), Linkname: strings.Repeat("l", 200), Typeflag: tar.TypeSymlink, Format: tar.FormatGNU},
		{Name: "device", Typeflag: tar.TypeChar, Devmajor: 1, Devminor: 3},
	} {
		check(t, w.WriteHeader(&h))
		testenv.WriteAll(t, w, testenv.Text(1, int(h.Size)))
	}
	if w.WriteHeader(&tar.Header{Name: "refused", Size: -1}) == nil {
		t.Error("a negative size was accepted")
	}
	check(t, w.AddFS(fstest.MapFS{"dir/added": {Data: []byte("added")}}))
	check(t, w.Close())
}

func TestWriterMakesTheSameArchiveAndIndex(t *testing.T) {
	var file, plain bytes.Buffer
	w, err := bztar.NewWriter(&file, bzip2.WriterConfig{Level: 1, Concurrency: 2})
	check(t, err)
	if w.Index() != nil {
		t.Error("there is an index before Close")
	}
	writeSample(t, w)
	check(t, w.Close())
	writeSample(t, tar.NewWriter(&plain))
	testenv.SameBytes(t, file.Bytes(), compress(t, plain.Bytes()))
	testenv.SameBytes(t, saved(t, w.Index()), saved(t, indexOf(t, file.Bytes())))
	checkAgainstTarReader(t, w.Index(), file.Bytes())
}

func TestFailedWriterHasNoIndex(t *testing.T) {
	for name, c := range map[string]struct {
		dst  io.Writer
		size int64
	}{
		"short member": {io.Discard, 1},
		"destination":  {testenv.FailingAt(t, 0, 0, testenv.ErrBroken), 0},
	} {
		w, err := bztar.NewWriter(c.dst, bzip2.WriterConfig{})
		check(t, err)
		check(t, w.WriteHeader(&tar.Header{Name: "a", Size: c.size}))
		if err := w.Close(); err == nil || w.Close() != err || w.Index() != nil {
			t.Errorf("%s: got %v and the index %v", name, err, w.Index())
		}
	}
	if _, err := bztar.NewWriter(io.Discard, bzip2.WriterConfig{Level: 10}); err == nil {
		t.Error("level 10 was accepted")
	}
}

func TestWriterFailsAfterItsDestinationPanics(t *testing.T) {
	for _, size := range []int{1, 500_000} { // in Close, and in Write
		panics := true
		w, err := bztar.NewWriter(testenv.WriteFunc(func(p []byte) (int, error) {
			if panics {
				panic("full")
			}
			return len(p), nil
		}), bzip2.WriterConfig{Level: 1, Concurrency: 2})
		check(t, err)
		data := testenv.Text(1, 2*size)
		check(t, w.WriteHeader(&tar.Header{Name: "a", Size: int64(len(data))}))
		func() {
			defer func() { panics = recover() != "full" }()
			testenv.WriteAll(t, w, data)
			check(t, w.Close())
		}()
		_, _ = w.Write(data)
		if panics || w.Close() == nil || w.Index() != nil {
			t.Errorf("%d bytes: the panic was lost, or Close succeeded", len(data))
		}
	}
}

func TestWriterGoesOnPastTheLimitsOfAnIndex(t *testing.T) {
	if !testenv.Long() {
		t.Skip("it writes 270 MB of headers")
	}
	const members = 270
	comment := map[string]string{"comment": strings.Repeat("x", 1_000_000)}
	var file bytes.Buffer
	w, err := bztar.NewWriter(&file, bzip2.WriterConfig{})
	check(t, err)
	for range members {
		check(t, w.WriteHeader(&tar.Header{Name: "a", PAXRecords: comment}))
	}
	check(t, w.Close())
	if w.Index() != nil {
		t.Error("there is an index")
	}
	wantMembers(t, file.Bytes(), strings.Repeat(" a=", members)[1:])
}
