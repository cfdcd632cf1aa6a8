package bztar_test

import (
	"archive/tar"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/bztar"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func readFile(t testing.TB, name string) []byte {
	t.Helper()
	content, err := os.ReadFile(name)
	check(t, err)
	return content
}

// The golden files must never change: they stand for what users have stored. GNU tar
// wrote the archive in the pax format, and bzip2 1.0.8 compressed it.
func TestGoldenIndex(t *testing.T) {
	file, golden := readFile(t, "testdata/golden.tar.bz2"), readFile(t, "testdata/golden-v1.bzt")
	var x bztar.Index
	check(t, x.UnmarshalBinary(golden))
	checkAgainstTarReader(t, &x, file)
	want := []string{
		"caf\xe9?", "docs/", "docs/hello.txt=hello\n", "hard=hello\n", "link->docs/hello.txt",
		"sparse=" + strings.Repeat("\x00", 8192) + "middle" + strings.Repeat("\x00", 11_802),
	}
	if diff := cmp.Diff(want, listing(t, x.Open(bytes.NewReader(file)))); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	// The compressed bytes may change between releases, but not what they stand for.
	if diff := cmp.Diff(partsOf(t, golden), partsOf(t, saved(t, indexOf(t, file)))); diff != "" {
		t.Errorf("a new index differs (-golden +new):\n%s", diff)
	}
}

// The parts of a saved index, with its records decompressed.
type parts struct {
	Count, Size     uint64
	Blocks, Records []byte
}

func partsOf(t testing.TB, index []byte) (p parts) {
	t.Helper()
	r := bytes.NewBuffer(index[5 : len(index)-4])
	number := func() uint64 {
		n, err := binary.ReadUvarint(r)
		check(t, err)
		return n
	}
	p.Count, p.Size = number(), number()
	p.Blocks = r.Next(int(number()))
	var err error
	p.Records, err = io.ReadAll(bzip2.NewReader(r))
	check(t, err)
	return p
}

func (p parts) sealed(t testing.TB) []byte {
	b := []byte("\x89BZT\x01")
	for _, n := range []uint64{p.Count, p.Size, uint64(len(p.Blocks))} {
		b = binary.AppendUvarint(b, n)
	}
	b = slices.Concat(b, p.Blocks, compress(t, p.Records))
	return binary.BigEndian.AppendUint32(b, crc32.ChecksumIEEE(b))
}

func TestDamagedIndexIsRefused(t *testing.T) {
	good := readFile(t, "testdata/golden-v1.bzt")
	var x bztar.Index
	check(t, x.UnmarshalBinary(good))
	for i := range good {
		damaged := slices.Clone(good)
		damaged[i] ^= 0x10
		if x.UnmarshalBinary(damaged) == nil || x.UnmarshalBinary(good[:i]) == nil {
			t.Fatalf("damage at byte %d was accepted", i)
		}
	}
	if n := len(slices.Collect(x.Members())); n != int(partsOf(t, good).Count) {
		t.Errorf("%d members are left", n)
	}
	good[4] = 2
	if err := x.UnmarshalBinary(good); err == nil || !strings.Contains(err.Error(), "version 2") {
		t.Errorf("a later version gave %v", err)
	}
}

func TestIndexClaimsAreChecked(t *testing.T) {
	small, err := bzfile.BuildIndex(bytes.NewReader(compress(t, make([]byte, 1024))), bzip2.ReaderConfig{})
	check(t, err)
	smallBlocks, err := small.MarshalBinary()
	check(t, err)
	golden := partsOf(t, readFile(t, "testdata/golden-v1.bzt"))
	check(t, new(bztar.Index).UnmarshalBinary(golden.sealed(t)))
	for _, c := range []struct {
		want string
		lie  func(*parts)
	}{
		{"more than 4194304 members", func(p *parts) { p.Count = 1<<22 + 1 }},
		{"more than 256 MiB", func(p *parts) { p.Size = 256<<20 + 1 }},
		{"damaged", func(p *parts) { p.Count = 1 << 22 }},
		{"damaged", func(p *parts) { p.Size = 256 << 20 }},
		{"damaged", func(p *parts) { p.Count++ }},
		{"damaged", func(p *parts) { p.Count-- }},
		{"damaged", func(p *parts) { p.Size++ }},
		{"damaged", func(p *parts) { p.Size-- }},
		{"damaged", func(p *parts) { p.Blocks = nil }},
		{"damaged", func(p *parts) { p.Blocks = smallBlocks }},
	} {
		p := golden
		c.lie(&p)
		index := p.sealed(t)
		testenv.WantAllocation(t, testenv.MB, func() {
			if err := new(bztar.Index).UnmarshalBinary(index); err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v, want %q", err, c.want)
			}
		})
	}
}

func TestLongRecordIsRefusedBeforeItIsExpanded(t *testing.T) {
	const nameSize, piece = 250 << 20, 1 << 20
	p := partsOf(t, readFile(t, "testdata/golden-v1.bzt"))
	name := bytes.Repeat(compress(t, bytes.Repeat([]byte{1}, piece)), nameSize/piece)
	for _, c := range []struct {
		count  uint64
		before []byte // valid records
		most   int
	}{{1, nil, testenv.MB}, {100, nil, 50 * testenv.MB}, {100, p.Records, 80 * testenv.MB}} {
		start := binary.AppendUvarint(slices.Clone(c.before), nameSize)
		index := parts{c.count, uint64(len(start) + nameSize), p.Blocks, start}.sealed(t)
		index = append(index[:len(index)-crc32.Size], name...)
		index = binary.BigEndian.AppendUint32(index, crc32.ChecksumIEEE(index))
		testenv.WantAllocation(t, c.most, func() {
			if err := new(bztar.Index).UnmarshalBinary(index); err == nil || !strings.Contains(err.Error(), "more than 16 MiB") {
				t.Errorf("got %v", err)
			}
		})
	}
}

func TestSeveralStreams(t *testing.T) {
	archive := tarOf(t, "a="+strings.Repeat("a", 700), strings.Repeat("b", 200)+"=b", "c=c")
	file := compress(t, nil)
	for chunk := range slices.Chunk(archive, 333) {
		file = append(file, compress(t, chunk)...)
	}
	for _, workers := range []int{0, 3} {
		x, err := bztar.BuildIndex(iotest.HalfReader(bytes.NewReader(file)), bzip2.ReaderConfig{Concurrency: workers})
		check(t, err)
		checkAgainstTarReader(t, x, file)
	}
}

func TestBuildIndexErrors(t *testing.T) {
	archive := tarOf(t, "a="+strings.Repeat("a", 700), "b=b")
	file := compress(t, archive)
	badHeader := slices.Clone(archive)
	badHeader[1536]++
	for _, c := range []struct {
		source io.Reader
		limit  int64
		want   string
		is     error
	}{
		{bytes.NewReader(nil), 0, "", io.ErrUnexpectedEOF},
		{bytes.NewReader(archive), 0, "", bzip2.ErrHeader},
		{bytes.NewReader(file[:len(file)-3]), 0, "", io.ErrUnexpectedEOF},
		{bytes.NewReader(file), 1000, "", bzip2.ErrTooLarge},
		{bytes.NewReader(file), -1, "negative", nil},
		{io.MultiReader(bytes.NewReader(file[:50]), iotest.ErrReader(testenv.ErrBroken)), 0, "", testenv.ErrBroken},
		{bytes.NewReader(compress(t, testenv.Text(1, 2000))), 0, "not a tar archive", tar.ErrHeader},
		{bytes.NewReader(compress(t, []byte("short"))), 0, "not a tar archive", nil},
		{bytes.NewReader(compress(t, badHeader)), 0, "after member 1", tar.ErrHeader},
		{bytes.NewReader(compress(t, archive[:1000])), 0, "after member 1", io.ErrUnexpectedEOF},
		{bytes.NewReader(slices.Concat(compress(t, archive[:1536]), []byte("more than sixteen bytes"), compress(t, archive[1536:]))), 0, "before the end", nil},
	} {
		x, err := bztar.BuildIndex(c.source, bzip2.ReaderConfig{MaxOutput: c.limit})
		if x != nil || err == nil || !strings.Contains(err.Error(), c.want) || c.is != nil && !errors.Is(err, c.is) || errors.Is(err, bzip2.ErrTrailingData) {
			t.Errorf("got %v, want %q and %v", err, c.want, c.is)
		}
	}
	x, err := bztar.BuildIndex(bytes.NewReader(append(slices.Clone(file), "signature"...)), bzip2.ReaderConfig{})
	testenv.WantErr(t, err, bzip2.ErrTrailingData)
	checkAgainstTarReader(t, x, file)
}

// withHiddenMembers returns files whose archive ends early, after "a=1", and the words
// that an error must have for each.
func withHiddenMembers(t testing.TB) map[string][]byte {
	wiped := func(members ...string) []byte {
		archive := tarOf(t, members...)
		clear(archive[1024:1536])
		return compress(t, archive)
	}
	joined := slices.Concat(compress(t, tarOf(t, "a=1")), compress(t, tarOf(t, "b=2")))
	return map[string][]byte{
		"archives were joined":         joined,
		"follow the archive's end":     append(slices.Clone(joined), "junk"...),
		"a header was wiped":           wiped("a=1", "b="+strings.Repeat("2", 5000), "c=3"),
		"zeros in place of its header": wiped("a=1", "b=2"),
	}
}

func TestBuildIndexReportsHiddenMembers(t *testing.T) {
	for want, file := range withHiddenMembers(t) {
		x, err := bztar.BuildIndex(bytes.NewReader(file), bzip2.ReaderConfig{})
		if x == nil || err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, bzip2.ErrTrailingData) {
			t.Fatalf("got %v, want an index and %q", err, want)
		}
		if diff := cmp.Diff([]string{"a=1"}, listing(t, x.Open(bytes.NewReader(file)))); diff != "" {
			t.Errorf("%s (-want +got):\n%s", want, diff)
		}
	}
	// Old archivers left what their buffer held after the marker.
	indexOf(t, compress(t, slices.Concat(tarOf(t, "a=1"), testenv.Text(1, 2048), make([]byte, 2048))))
}

// withDamagedStream returns a whole archive, and then a stream with a wrong bit in its header.
func withDamagedStream(t testing.TB) []byte {
	second := compress(t, tarOf(t, "b=2"))
	second[0] ^= 1
	return slices.Concat(compress(t, tarOf(t, "a=1")), second)
}

func isDamage(err error) bool {
	return errors.As(err, new(bzip2.StructuralError)) && !errors.Is(err, bzip2.ErrTrailingData)
}

func TestBuildIndexTellsDamageFromTrailingData(t *testing.T) {
	if x, err := bztar.BuildIndex(bytes.NewReader(withDamagedStream(t)), bzip2.ReaderConfig{}); x != nil || !isDamage(err) {
		t.Errorf("got %v", err)
	}
}

// Each archive is endless, so only a limit can end the test.
func TestEndlessArchivesAreRefused(t *testing.T) {
	const endMarker = 1024
	withoutEnd := func(archive []byte) []byte { return archive[:len(archive)-endMarker] }
	longName := withoutEnd(tarOf(t, strings.Repeat("n", 1<<20-1)+"="))
	for want, unit := range map[string][]byte{
		"headers take more than 16 MiB": longName[:len(longName)-512],
		"take more than 256 MiB":        longName,
		"more than 4194304 members":     bytes.Repeat(withoutEnd(tarOf(t, "a=")), 2000),
	} {
		if !strings.Contains(want, "16 MiB") && !testenv.Long() {
			continue
		}
		if _, err := bztar.BuildIndex(testenv.Repeating(compress(t, unit), 1<<40), bzip2.ReaderConfig{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// manyMembers returns the saved index of an archive whose members have names of 56
// bytes, and times as GNU tar's pax format has them.
func manyMembers(t testing.TB, count int) []byte {
	w, err := bztar.NewWriter(io.Discard, bzip2.WriterConfig{})
	check(t, err)
	for i := range count {
		now := time.Unix(1_700_000_000+int64(i), int64(i)*7919%1e9)
		name := fmt.Sprintf("./project/component-%04d/package-%03d/source-%08d.txt", i/1000, i/10%100, i)
		check(t, w.WriteHeader(&tar.Header{Name: name, Mode: 0o644, Uname: "user", Gname: "users", ModTime: now, AccessTime: now, ChangeTime: now, Format: tar.FormatPAX}))
	}
	check(t, w.Close())
	return saved(t, w.Index())
}

func TestLoadingTakesUnder300BytesAMember(t *testing.T) {
	count := testenv.BySize(1000, 10_000, 1_000_000)
	index := manyMembers(t, count)
	var x bztar.Index
	const decoder = 8 * testenv.MB
	testenv.WantAllocation(t, min(300*count+decoder, 300*testenv.MB), func() { check(t, x.UnmarshalBinary(index)) })
	if entries, err := x.Open(nil).ReadDir("project"); len(entries) != count/1000 || err != nil {
		t.Errorf("got %d entries and %v", len(entries), err)
	}
}

// explore visits a tree, and reads the start of each file.
func explore(t *testing.T, fsys *bztar.FS) {
	check(t, fs.WalkDir(fsys, ".", func(name string, entry fs.DirEntry, err error) error {
		if !fs.ValidPath(name) {
			return nil
		}
		check(t, err)
		info, err := fsys.Lstat(name)
		check(t, err)
		if info.Mode().Type() != entry.Type() {
			t.Errorf("%s is listed as %v, and is %v", name, entry.Type(), info.Mode())
		}
		if !entry.Type().IsRegular() {
			return nil
		}
		f, err := fsys.Open(name)
		check(t, err)
		_, err = io.CopyN(io.Discard, f, min(info.Size(), 100_000))
		return err
	}))
}

// FuzzBuildIndex repairs the checksum of each unit that looks like a header, to get past those.
func FuzzBuildIndex(f *testing.F) {
	golden, err := bzip2.ReaderConfig{}.AppendDecompressed(nil, readFile(f, "testdata/golden.tar.bz2"))
	check(f, err)
	f.Add(bytes.TrimRight(golden, "\x00"))
	f.Add(tarOf(f, "a/b=1", "l->a", "h=>a/b", "a=2", strings.Repeat("n", 120)+"=3"))
	f.Add(oldSparseArchive(f, 5))
	f.Fuzz(checkAnyArchive)
}

func checkAnyArchive(t *testing.T, archive []byte) {
	file := compress(t, testenv.WithTarChecksums(slices.Concat(archive, make([]byte, -len(archive)&511+4096))))
	if x, err := bztar.BuildIndex(bytes.NewReader(file), bzip2.ReaderConfig{}); err == nil {
		check(t, x.UnmarshalBinary(saved(t, x)))
		explore(t, x.Open(bytes.NewReader(file)))
	} else if !strings.HasPrefix(err.Error(), "bztar: ") || strings.Contains(err.Error(), "index") {
		t.Fatal(err)
	}
}

// oldSparseArchive stores "12345" for a file of a terabyte, whose map claims so many
// bytes near its end. Both offsets need the binary form of a number.
func oldSparseArchive(t testing.TB, claimed int) []byte {
	archive := tarOf(t, "sparse=12345", "next=1")
	archive[156] = tar.TypeGNUSparse
	copy(archive[386:], fmt.Sprintf("\x80\x00\x00\x00\x00\x00\x01\x00\x00\x00\x00\x00%011o", claimed))
	copy(archive[483:], "\x80\x00\x00\x00\x00\x00\x01\x00\x00\x00\x00\x09")
	testenv.SetTarChecksum(archive)
	return archive
}

func TestHugeSparseFile(t *testing.T) {
	file := compress(t, oldSparseArchive(t, 5))
	f, err := indexOf(t, file).Open(bytes.NewReader(file)).Open("sparse")
	check(t, err)
	_, err = f.(io.Seeker).Seek(-11, io.SeekEnd)
	check(t, err)
	testenv.WantRead(t, f, []byte("\x00\x0012345\x00\x00\x00\x00"), nil)

	for _, claimed := range []int{4, 6} {
		if _, err := bztar.BuildIndex(bytes.NewReader(compress(t, oldSparseArchive(t, claimed))), bzip2.ReaderConfig{}); !errors.Is(err, tar.ErrHeader) {
			t.Errorf("a map of %d bytes gave %v", claimed, err)
		}
	}
}

// FuzzUnmarshalIndex compresses and seals the records, to get past the checksums.
func FuzzUnmarshalIndex(f *testing.F) {
	file, golden := readFile(f, "testdata/golden.tar.bz2"), partsOf(f, readFile(f, "testdata/golden-v1.bzt"))
	f.Add(golden.Records, byte(golden.Count))
	f.Fuzz(func(t *testing.T, records []byte, count byte) {
		var x, again bztar.Index
		if x.UnmarshalBinary(parts{uint64(count), uint64(len(records)), golden.Blocks, records}.sealed(t)) != nil {
			return
		}
		check(t, again.UnmarshalBinary(saved(t, &x)))
		if n := len(slices.Collect(again.Members())); n != int(count) {
			t.Errorf("got %d members", n)
		}
		explore(t, x.Open(bytes.NewReader(file)))
	})
}

// The release that first had this format wrote the index. It lists a Solaris header as a
// member, which must not become a file now that unknown types do.
func TestSavedIndexWithASolarisHeader(t *testing.T) {
	var x bztar.Index
	check(t, x.UnmarshalBinary(readFile(t, "testdata/solaris-v1.bzt")))
	fsys := x.Open(bytes.NewReader(readFile(t, "testdata/odd/solaris-header.tbz")))
	if diff := cmp.Diff([]string{"cut=data"}, listing(t, fsys)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestOpeningASparseFileDoesNotDecodeItsMap(t *testing.T) {
	file := readFile(t, "testdata/odd/sparse-gnu.tbz")
	fsys := indexOf(t, file).Open(bytes.NewReader(file))
	testenv.WantAllocation(t, 10*testenv.KB, func() { // the map has 45,000 fragments
		f, err := fsys.Open("image")
		check(t, err)
		info, err := f.Stat()
		check(t, err)
		if h := info.Sys().(*tar.Header); h.Size != info.Size() {
			t.Errorf("got the sizes %d and %d", h.Size, info.Size())
		}
	})

	holes := compress(t, oldSparseArchive(t, 5))
	f, err := indexOf(t, holes).Open(bytes.NewReader(file)).Open("sparse")
	check(t, err)
	if _, err := f.Read(make([]byte, 1)); !errors.Is(err, bzfile.ErrIndexMismatch) {
		t.Errorf("a hole in another archive gave %v", err)
	}
}
