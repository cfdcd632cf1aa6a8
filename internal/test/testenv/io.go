package testenv

import (
	"bytes"
	"errors"
	"io"
	"testing"
)

// ErrBroken is the error of a source or destination that a test makes fail.
var ErrBroken = errors.New("broken on purpose")

// ReadFunc makes an io.Reader of a function.
type ReadFunc func(p []byte) (int, error)

func (f ReadFunc) Read(p []byte) (int, error) { return f(p) }

// WriteFunc makes an io.Writer of a function.
type WriteFunc func(p []byte) (int, error)

func (f WriteFunc) Write(p []byte) (int, error) { return f(p) }

// Repeating returns a source of count copies of unit.
func Repeating(unit []byte, count int64) io.Reader {
	copies, at := bytes.Repeat(unit, 1+4096/len(unit)), 0
	return io.LimitReader(ReadFunc(func(p []byte) (int, error) {
		n := copy(p, copies[at:])
		at = (at + n) % len(unit)
		return n, nil
	}), count*int64(len(unit)))
}

// FailingAt returns a destination that fails its call of that number, from 0,
// and must not be called again.
func FailingAt(t *testing.T, call, n int, err error) io.Writer {
	return WriteFunc(func(p []byte) (int, error) {
		call--
		if call >= 0 {
			return len(p), nil
		}
		if call < -1 {
			t.Error("the destination was written after it had failed")
		}
		return n, err
	})
}
