package inspect_test

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/cmd/bztool/internal/inspect"
	"github.com/bzip2/bzip2/internal/test/bztest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// causeOf words an error as a Fault does.
func causeOf(err error) string {
	var cause bzip2.StructuralError
	switch {
	case err == nil || err == io.EOF:
		return ""
	case errors.As(err, &cause):
		return string(cause)
	case errors.Is(err, io.ErrUnexpectedEOF):
		return "the file ends here"
	}
	return err.Error()
}

// wantOneVerdict requires that all who walk a file name its first fault alike.
func wantOneVerdict(t *testing.T, file []byte) {
	t.Helper()
	_, err := io.Copy(io.Discard, bzip2.NewReader(bytes.NewReader(file)))
	want, got := causeOf(err), map[string]string{"inspect": ""}

	_, err = bzfile.BuildIndex(bytes.NewReader(file), bzip2.ReaderConfig{Concurrency: 2})
	got["BuildIndex"] = causeOf(err)
	s := bzfile.NewScanner(bytes.NewReader(file), 0)
	for err = nil; err == nil; {
		_, err = s.Next()
	}
	got["Scanner"] = causeOf(err)
	if _, summary := walk(t, file); summary.FirstFault != nil {
		got["inspect"] = summary.FirstFault.Cause
	}
	for walker, cause := range got {
		if cause != want {
			t.Errorf("the Reader says %q, and %s %q", want, walker, cause)
		}
	}
}

func TestAllNameAFaultAlike(t *testing.T) {
	for _, start := range []string{"", "B", "BZ", "BZh", "BZh0", "BZ0", "BZh9", "\x1f\x8b", "\x00"} {
		wantOneVerdict(t, []byte(start))
		wantOneVerdict(t, append(compress(t, []byte("a")), start...))
	}
	for _, row := range testenv.Manifest(t, "vectors") {
		if row[1] != "accept" {
			t.Run(row[0], func(t *testing.T) { wantOneVerdict(t, testenv.ReadShared(t, "vectors/"+row[0])) })
		}
	}
	r := testenv.Rand(1)
	for range testenv.BySize(20, 100, 5000) {
		wantOneVerdict(t, bztest.Mutate(r, bztest.SmallOdd(r)))
	}
}

func TestListsTheBlocksThatTheScannerSaves(t *testing.T) {
	one := compress(t, testenv.Text(1, 200), testenv.Text(2, 200))
	two, r := slices.Concat(one, one), testenv.Rand(2)
	files := [][]byte{one[4:], slices.Concat(one, one[4:])} // without a header
	for range 200 {
		from := r.IntN(len(two))
		files = append(files, slices.Concat(two[:from], two[min(from+r.IntN(1<<r.IntN(9)), len(two)):]))
	}
	for _, file := range files {
		var saved, listed []int64
		s := bzfile.NewScanner(bytes.NewReader(file), 0)
		for b, err := s.Next(); err != io.EOF; b, err = s.Next() {
			if err == nil {
				saved = append(saved, b.End)
			}
		}
		parts, _ := walk(t, file)
		for _, p := range parts {
			if p.Kind == inspect.Block && p.Fault == nil {
				listed = append(listed, p.End)
			}
		}
		if diff := cmp.Diff(saved, listed); diff != "" {
			t.Fatalf("ends of blocks (-saved +listed):\n%s", diff)
		}
	}
}
