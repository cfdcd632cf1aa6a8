package bzip2_test

import (
	"bytes"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/libtest"
)

func TestHasHeader(t *testing.T) {
	const enough = 10
	for _, data := range []string{"", "text"} {
		file := libtest.Encoded(t, libtest.Level1, []byte(data))
		for size := range len(file) + 1 {
			if got := bzip2.HasHeader(file[:size]); got != (size >= enough) {
				t.Errorf("%q: got %v", file[:size], got)
			}
		}
		for at := range enough + 1 {
			for b := range 256 {
				changed := bytes.Clone(file)
				changed[at] = byte(b)
				want := changed[at] == file[at] || at == enough || at == len("BZh") && b >= '1' && b <= '9'
				if got := bzip2.HasHeader(changed); got != want {
					t.Errorf("%q: got %v", changed, got)
				}
			}
		}
	}
}
