package streams

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// panickingAt wraps a Read or Write so that its call of that number, from 0, panics.
// No call may follow.
func panickingAt(t *testing.T, call int, f func([]byte) (int, error)) func([]byte) (int, error) {
	return func(p []byte) (int, error) {
		call--
		if call == -1 {
			panic(testenv.ErrBroken)
		} else if call < -1 {
			t.Error("a call follows the one that panicked")
		}
		return f(p)
	}
}

// panics reports whether work ends in the panic of panickingAt. Any other goes on.
func panics(work func()) (did bool) {
	defer func() {
		cause := recover()
		did = cause == testenv.ErrBroken
		if !did && cause != nil {
			panic(cause)
		}
	}()
	work()
	return false
}

func wantInterrupted(t *testing.T, errs ...error) {
	t.Helper()
	for i, err := range errs {
		if err == nil || !strings.Contains(err.Error(), "panic") {
			t.Fatalf("call %d after the panic returned %v", i, err)
		}
	}
}

func TestDestinationPanicsAtEveryWrite(t *testing.T) {
	data := libtest.CheapBlocks(testenv.BySize(2, 5, 30))
	for _, c := range []bzip2.WriterConfig{{Level: 1}, {Level: 1, Concurrency: 2}, {Level: 1, Concurrency: 2, Rsyncable: true}} {
		z := libtest.OpenWriter(t, c, nil)
		session := func() {
			defer z.Close() // must not hide the first panic
			testenv.WriteAll(t, z, data)
			testenv.NoErr(t, z.Flush())
			testenv.WriteAll(t, z, data[:libtest.Level1Fill+1])
		}
		call := 0
		for ; ; call++ {
			z.Reset(testenv.WriteFunc(panickingAt(t, call, io.Discard.Write)))
			if !panics(session) {
				break
			}
			_, err := z.Write([]byte("more"))
			wantInterrupted(t, err, z.Flush(), z.Close())
		}
		if call < 4 {
			t.Errorf("%+v: only %d writes", c, call)
		}
		var file bytes.Buffer
		z.Reset(&file)
		session()
		testenv.SameBytes(t, file.Bytes(), libtest.Encoded(t, c, data, data[:libtest.Level1Fill+1]))
	}
}

func TestSourcePanicsAtEveryRead(t *testing.T) {
	data := libtest.CheapBlocks(testenv.BySize(2, 5, 30))
	file := libtest.Encoded(t, libtest.Level1, data)
	libtest.ForWorkers(t, func(t *testing.T, workers int) {
		z := bzip2.ReaderConfig{Concurrency: workers}.NewReader(nil)
		for call := 0; ; call++ {
			src := bytes.NewReader(file)
			slowly := func(p []byte) (int, error) { return src.Read(p[:min(len(p), 700)]) }
			var got bytes.Buffer
			if !panics(func() {
				testenv.NoErr(t, z.Reset(testenv.ReadFunc(panickingAt(t, call, slowly))))
				_, err := z.WriteTo(&got)
				testenv.NoErr(t, err)
			}) {
				testenv.SameBytes(t, got.Bytes(), data)
				return
			}
			_, readErr := z.Read(make([]byte, 1))
			_, writeErr := z.WriteTo(io.Discard)
			wantInterrupted(t, readErr, writeErr)
			testenv.NoErr(t, z.Close())
		}
	})
}

func TestDestinationOfWriteToPanics(t *testing.T) {
	z := libtest.ReaderOf(libtest.Encoded(t, libtest.Level1, []byte("first"), []byte("second")), 0)
	if !panics(func() { _, _ = z.WriteTo(testenv.WriteFunc(panickingAt(t, 1, io.Discard.Write))) }) {
		t.Fatal("no panic")
	}
	_, err := z.Read(make([]byte, 1))
	wantInterrupted(t, err)
}
