package salvage_test

import (
	"archive/tar"
	"bufio"
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/cmd/bztool/internal/salvage"
	tarheader "github.com/bzip2/bzip2/internal/tar/header"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

var endMarker = make([]byte, 1024)

// entry returns the bytes of one member, with its padding.
func entry(t testing.TB, h tar.Header, data []byte) []byte {
	t.Helper()
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	h.Size = int64(len(data))
	testenv.NoErr(t, w.WriteHeader(&h))
	testenv.WriteAll(t, w, data)
	testenv.NoErr(t, w.Flush())
	return out.Bytes()
}

func sections(runs ...[]byte) (all []*io.SectionReader) {
	for _, run := range runs {
		all = append(all, io.NewSectionReader(bytes.NewReader(run), 0, int64(len(run))))
	}
	return all
}

// save returns the new archive, the names in it, and those that were reported as lost.
func save(t *testing.T, runs ...[]byte) (archive []byte, saved, lost []string) {
	t.Helper()
	var out bytes.Buffer
	result, err := salvage.Archive(&out, sections(runs...), func(line string) {
		if rest, ok := strings.CutPrefix(line, "lost member "); ok {
			name, _, _ := strings.Cut(rest, ":")
			lost = append(lost, name)
		}
	})
	if err != nil && (err != salvage.ErrNoMember || result.Saved > 0) {
		t.Fatal(err)
	}
	for r := tarheader.NewReader(bufio.NewReader(bytes.NewReader(out.Bytes()))); ; {
		m, err := r.Next()
		if err == io.EOF {
			break
		}
		testenv.NoErr(t, err)
		if m.Typeflag != tar.TypeXGlobalHeader {
			saved = append(saved, m.Name)
		}
	}
	if result.Saved != len(saved) || result.Lost != len(lost) {
		t.Errorf("got %+v for %q and %q", result, saved, lost)
	}
	return out.Bytes(), saved, lost
}

func TestArchive(t *testing.T) {
	join := slices.Concat[[]byte]
	file := func(name string) []byte { return entry(t, tar.Header{Name: name}, testenv.Text(1, 2000)) }
	a, b, c, d := file("a"), file("b"), file("c"), file("d")
	linkTo := func(target string) []byte {
		return entry(t, tar.Header{Name: "to-" + target, Typeflag: tar.TypeLink, Linkname: target}, nil)
	}
	longName := strings.Repeat("n", 100)
	gnuLong := entry(t, tar.Header{Name: longName + "more", Format: tar.FormatGNU}, nil)
	name99 := longName[1:]
	oldGNU := slices.Clone(gnuLong)
	oldGNU[1024+99] = 0
	testenv.SetTarChecksum(oldGNU[1024:])
	accented := entry(t, tar.Header{Name: "café"}, nil)
	nested := entry(t, tar.Header{Name: "nested"}, join(file("in1"), file("in2"), file("in3"), file("in4"), endMarker))
	overlong := entry(t, tar.Header{Name: "holder"}, join([]byte("text"), entry(t, tar.Header{Name: "false"}, make([]byte, 50_000))[:600]))
	broken := slices.Clone(b)
	broken[0]++

	for name, c := range map[string]struct {
		runs        [][]byte
		saved, lost string
	}{
		"sound":            {[][]byte{join(a, b, endMarker)}, "a b", ""},
		"no end marker":    {[][]byte{join(a, b[:2512]), nil}, "a b", ""},
		"cut off":          {[][]byte{join(a, b[:2511]), nil}, "a", "b"},
		"lost start":       {[][]byte{nil, join(a[7:], b, endMarker)}, "b", ""},
		"gap in a member":  {[][]byte{join(a, b[:1000]), join(b[1000:], c, endMarker)}, "a c", "b"},
		"hidden gap":       {[][]byte{join(a, b[:1000], c[777:], d, a, endMarker)}, "a d a", "b"},
		"hidden long gap":  {[][]byte{join(a, b[:600], c[2500:], d, a, endMarker)}, "a d a", "b"},
		"invalid header":   {[][]byte{join(a, broken, c, endMarker)}, "a c", ""},
		"two archives":     {[][]byte{join(a, endMarker, b, endMarker, c, endMarker)}, "a b c", ""},
		"hard links":       {[][]byte{join(a, c, b[:600]), join(linkTo("a"), linkTo("b"), linkTo("unseen"), c[:600]), linkTo("c")}, "a c to-a", "b to-b to-unseen c to-c"},
		"lost long name":   {[][]byte{a, join(gnuLong[700:], b)}, "a b", longName},
		"lost oldgnu name": {[][]byte{a, join(oldGNU[550:], b)}, "a b", name99},
		"lost oldgnu type": {[][]byte{a, join(oldGNU[100:], b)}, "a b", name99},
		"name of 99 bytes": {[][]byte{a, join(b[100:], oldGNU[1024:])}, "a " + name99, ""},
		"whole long name":  {[][]byte{a, join(b[700:], gnuLong)}, "a " + longName + "more", ""},
		"lost pax header":  {[][]byte{a, join(accented[100:], b)}, "a b", "caf"},
		"lost pax records": {[][]byte{accented, join(accented[900:], b)}, "café b", "caf"},
		"nested":           {[][]byte{a, join(nested[700:], b, endMarker)}, "a b", "in2 in3 in4"},
		"nested, two gaps": {[][]byte{join(a, nested[:1100]), nested[2000:8500], join(b[9:], c, endMarker)}, "a c", "nested in2 in3"},
		"whole nested":     {[][]byte{a, join(b[9:], nested, c, endMarker)}, "a nested c", ""},
		"false size":       {[][]byte{a, join(overlong[513:], b, c), nil}, "a b c", "false"},
	} {
		t.Run(name, func(t *testing.T) {
			_, saved, lost := save(t, c.runs...)
			if diff := cmp.Diff([]string{c.saved, c.lost}, []string{strings.Join(saved, " "), strings.Join(lost, " ")}); diff != "" {
				t.Errorf("saved and lost (-want +got):\n%s", diff)
			}
		})
	}
}

// Every member has an extended header, so what must be saved is exactly what no gap touches.
func TestRandomGaps(t *testing.T) {
	for seed := range uint64(testenv.BySize(50, 300, 20_000)) {
		r := testenv.Rand(seed)
		var archive []byte
		var starts, ends []int
		for i := range 20 {
			h := tar.Header{Name: fmt.Sprint(i, strings.Repeat("n", r.IntN(2)*150)), ModTime: time.Unix(1e9, 1), Format: tar.FormatPAX}
			data := testenv.Random(r.Uint64(), r.IntN(3)*r.IntN(1500))
			starts = append(starts, len(archive))
			archive = append(archive, entry(t, h, data)...)
			ends = append(ends, len(archive)-(-len(data)&511))
		}
		archive = append(archive, endMarker...)

		var runs [][]byte
		var want []byte
		for from := 0; from < len(archive); {
			to := min(from+3000+r.IntN(15_000), len(archive))
			runs = append(runs, archive[from:to])
			for i, start := range starts {
				if start >= from && ends[i] <= to {
					want = append(want, archive[start:tarheader.Padded(int64(ends[i]))]...)
				}
			}
			from = to + 1 + r.IntN(5000)
		}
		if got, saved, lost := save(t, runs...); len(want) > 0 && !bytes.Equal(got, append(want, endMarker...)) {
			t.Fatalf("seed %d: saved %.9q, and lost %.9q", seed, saved, lost)
		}
	}
}

func TestEmptyArchive(t *testing.T) {
	global := entry(t, tar.Header{Typeflag: tar.TypeXGlobalHeader, PAXRecords: map[string]string{"comment": "c"}}, nil)
	zeros := make([]byte, 10_240)
	for name, c := range map[string]struct {
		runs [][]byte
		want error
	}{
		"as tar writes it": {[][]byte{zeros}, nil},
		"global header":    {[][]byte{slices.Concat(global, endMarker)}, nil},
		"with a gap":       {[][]byte{zeros, zeros}, salvage.ErrNoMember},
		"other data":       {[][]byte{slices.Concat(zeros, []byte("x"))}, salvage.ErrNoMember},
	} {
		result, err := salvage.Archive(io.Discard, sections(c.runs...), func(string) {})
		if err != c.want || err == nil && result != (salvage.Result{}) {
			t.Errorf("%s: got %+v and %v", name, result, err)
		}
	}
}

func TestNamesAreNotKept(t *testing.T) {
	const count = 5000
	long := map[string]string{"path": strings.Repeat("n", 4000), "linkpath": strings.Repeat("l", 4000)}
	archive := entry(t, tar.Header{Typeflag: tar.TypeXGlobalHeader, PAXRecords: long}, nil)
	archive = append(archive, bytes.Repeat(entry(t, tar.Header{Name: "f"}, nil), count)...)
	testenv.WantAllocation(t, 3000*count, func() {
		result, err := salvage.Archive(io.Discard, sections(archive), func(string) {})
		if result.Saved != count || err != nil {
			t.Errorf("got %+v and %v", result, err)
		}
	})
}

// Each header's data ends off the grid of the next, far ahead.
func TestGoingBackIsBounded(t *testing.T) {
	header := entry(t, tar.Header{Name: "a"}, make([]byte, 600_000))[:512]
	data := slices.Concat(bytes.Repeat(append(header, 'x'), 500), bytes.Repeat([]byte("x"), 700_001))
	var read int
	run := io.NewSectionReader(readAtFunc(func(p []byte, offset int64) (int, error) {
		read += len(p)
		return copy(p, data[offset:]), nil
	}), 0, int64(len(data)))
	if _, err := salvage.Archive(io.Discard, []*io.SectionReader{run}, func(string) {}); err != salvage.ErrNoMember || read > 20<<20 {
		t.Errorf("got %v, after reading %d bytes", err, read)
	}
}

type readAtFunc func(p []byte, offset int64) (int, error)

func (f readAtFunc) ReadAt(p []byte, offset int64) (int, error) { return f(p, offset) }

// FuzzArchive requires a sound archive from any data, with a gap anywhere.
func FuzzArchive(f *testing.F) {
	a := entry(f, tar.Header{Name: "a"}, []byte("data"))
	f.Add(slices.Concat(a, entry(f, tar.Header{Name: "é"}, a), endMarker, a), uint16(1100))
	f.Add(slices.Concat(entry(f, tar.Header{Typeflag: tar.TypeXGlobalHeader, PAXRecords: map[string]string{"uname": "u"}}, nil), a, a), uint16(0))
	f.Fuzz(func(t *testing.T, data []byte, gap uint16) {
		data = testenv.WithTarChecksums(data)
		at := min(int(gap), len(data))
		save(t, data[:at], data[at:])
		save(t, data)
	})
}
