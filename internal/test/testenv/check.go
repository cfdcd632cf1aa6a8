package testenv

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"testing"
)

// NoErr ends the test if err is not nil.
func NoErr(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// WantErr ends the test unless got is want itself: a wrapped error does not count.
func WantErr(t testing.TB, got, want error) {
	t.Helper()
	if got != want {
		t.Fatalf("got error %v, want %v", got, want)
	}
}

// WriteAll writes data in one call, which must succeed.
func WriteAll(t testing.TB, z io.Writer, data []byte) {
	t.Helper()
	if n, err := z.Write(data); n != len(data) || err != nil {
		t.Fatalf("Write of %d bytes returned %d, %v", len(data), n, err)
	}
}

// WantRead checks all that r yields, and how it ends; nil stands for io.EOF.
func WantRead(t testing.TB, r io.Reader, data []byte, end error) {
	t.Helper()
	got := bytes.NewBuffer(make([]byte, 0, len(data)+bytes.MinRead))
	_, err := got.ReadFrom(r)
	WantErr(t, err, end)
	SameBytes(t, got.Bytes(), data)
}

// Digest returns the SHA-256 of data in hexadecimal.
func Digest(data []byte) string { return fmt.Sprintf("%x", sha256.Sum256(data)) }

// SameBytes fails the test if got is not want. Unlike a diff, it stays quick and
// short for megabytes.
func SameBytes(t testing.TB, got, want []byte) {
	t.Helper()
	if bytes.Equal(got, want) {
		return
	}
	at := 0
	for at < min(len(got), len(want)) && got[at] == want[at] {
		at++
	}
	t.Fatalf("got %d bytes, want %d; from byte %d on, got %.24q, want %.24q", len(got), len(want), at, got[at:], want[at:])
}
