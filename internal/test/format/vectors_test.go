package format

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/codec/stream"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func checkDigest(t *testing.T, got libtest.Outcome, size, sum string) {
	t.Helper()
	if diff := cmp.Diff([]string{size, sum}, []string{strconv.FormatInt(got.Size, 10), got.SHA256}); diff != "" {
		t.Errorf("size and digest (-want +got):\n%s", diff)
	}
}

// wantAfter returns the error for the bytes that follow the last stream.
func wantAfter(rest []byte) error {
	if libtest.OnlyZeros(rest) {
		return nil
	}
	if bzip2.HasHeader(bytes.TrimLeft(rest, "\x00")) {
		return stream.ErrStranded // bzip2 loses that stream
	}
	return bzip2.ErrTrailingData
}

func TestVectors(t *testing.T) {
	for _, row := range testenv.Manifest(t, "vectors") {
		name, verdict, size, sum := row[0], row[1], row[2], row[3]
		t.Run(name, func(t *testing.T) {
			file := testenv.ReadShared(t, "vectors/"+name)
			got, err := libtest.ReadEveryWay(t, file)
			if verdict == "reject" {
				cut := strings.Contains(name, "-cut-") || strings.Contains(name, "empty-file") || strings.Contains(name, "partial-header")
				var structural bzip2.StructuralError
				if cut && err != io.ErrUnexpectedEOF || !cut && !errors.As(err, &structural) || err == bzip2.ErrTrailingData {
					t.Fatalf("got error %v", err)
				}
				return
			}
			checkDigest(t, got, size, sum)
			rest := file[got.InputOffset:]
			if (len(rest) > 0) != (verdict == "trailing") || err != wantAfter(rest) {
				t.Errorf("got error %v with %d bytes left", err, len(rest))
			}
		})
	}
}

func TestFilesOfOtherEncoders(t *testing.T) {
	for _, row := range testenv.Manifest(t, "wild") {
		name, ranges, trailing, size, sum := row[0], row[2], row[4], row[5], row[6]
		t.Run(name, func(t *testing.T) {
			file := testenv.ReadShared(t, "wild/"+name)
			if ranges != "whole" {
				var joined []byte
				for _, r := range strings.Split(ranges, ",") {
					var offset, length int
					if _, err := fmt.Sscanf(r, "%d:%d", &offset, &length); err != nil {
						t.Fatal(err)
					}
					joined = append(joined, file[offset:offset+length]...)
				}
				file = joined
			}
			got, err := libtest.ReadEveryWay(t, file)
			checkDigest(t, got, size, sum)
			rest := file[got.InputOffset:]
			if strconv.Itoa(len(rest)) != trailing || err != wantAfter(rest) {
				t.Errorf("got error %v with %d bytes left, want %s bytes", err, len(rest), trailing)
			}
		})
	}
}
