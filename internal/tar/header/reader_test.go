package header_test

import (
	"archive/tar"
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	tarheader "github.com/bzip2/bzip2/internal/tar/header"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// entry returns a ustar header and its padded data. Each edit overwrites some of the header.
func entry(typeflag byte, name, data string, edits ...edit) string {
	header := make([]byte, 512)
	for _, e := range append([]edit{{0, name}, {100, "0000644"}, {124, fmt.Sprintf("%011o", len(data))}, {136, "00000000001"}, {257, "ustar\x0000"}}, edits...) {
		copy(header[e.at:], e.text)
	}
	header[156] = typeflag
	testenv.SetTarChecksum(header)
	return string(header) + padded(data)
}

type edit struct {
	at   int
	text string
}

var gnuMagic = edit{257, "ustar  \x00"}

func padded(data string) string { return data + strings.Repeat("\x00", -len(data)&511) }

func records(pairs ...string) (text string) {
	for _, pair := range pairs {
		length := len(pair) + len("0 \n")
		for length != len(strconv.Itoa(length))+len(pair)+len(" \n") {
			length++
		}
		text += strconv.Itoa(length) + " " + pair + "\n"
	}
	return text
}

func readAll(archive string) (members []tarheader.Member, err error) {
	r := tarheader.NewReader(bufio.NewReader(strings.NewReader(archive)))
	for {
		m, err := r.Next()
		if err == io.EOF {
			return members, nil
		}
		if err != nil {
			return members, err
		}
		kept := *m
		kept.PAXRecords = maps.Clone(m.PAXRecords)
		members = append(members, kept)
	}
}

// GNU tar must list the same for each, without an error.
func TestWhatGNUTarTolerates(t *testing.T) {
	a, b, zeros := entry('0', "a", "data"), entry('0', "b", ""), strings.Repeat("\x00", 512)
	signed := []byte(entry('0', "\xe9", ""))
	sum, _ := strconv.ParseInt(string(signed[148:154]), 8, 0)
	copy(signed[148:], fmt.Sprintf("%06o", sum-256))
	for name, c := range map[string]struct{ archive, want string }{
		"no end":             {a, "a 4 1"},
		"short end":          {a + zeros[:100] + "stray", "a 4 1"},
		"newline for an end": {a + "\n", "a 4 1"},
		"one unit of zeros":  {a + zeros + b, "a 4 1"},
		"signed checksum":    {string(signed), "\xe9 0 1"},
		"spaces in numbers":  {entry('0', "a", "data", edit{124, "   4 garbage"}, edit{136, "\x00 7\x00"}), "a 4 7"},
		"binary numbers":     {entry('0', "a", "data", edit{124, "\x80" + zeros[:10] + "\x04"}, edit{136, strings.Repeat("\xff", 11) + "\xfe"}), "a 4 -2"},
		"garbage device":     {entry('0', "a", "", edit{329, "garbage"}), "a 0 1"},
		"padded records":     {entry('x', "x", records("path=p")+"\x00\x00") + b, "p 0 1"},
		"NUL in a value":     {entry('x', "x", records("path=p\x00q", "mtime=5")) + b, "p 0 5"},
		"record over name":   {entry('x', "x", records("path=p")) + entry('L', "L", "long\x00") + b, "p 0 1"},
		"two extensions":     {entry('x', "x", records("path=p")) + entry('X', "x", records("mtime=5")) + b, "b 0 5"},
		"size in a record":   {entry('x', "x", records("size=4")) + b + padded("data") + b, "b 4 1, b 0 1"},
		"global records": {
			entry('g', "g", records("mtime=7", "path=all")) + a + entry('x', "x", records("mtime=8")) + b + entry('g', "g", records("comment=c")) + b,
			"all 4 7, all 0 8, b 0 1",
		},
	} {
		t.Run(name, func(t *testing.T) {
			members, err := readAll(c.archive)
			testenv.NoErr(t, err)
			var got []string
			var listing string
			for _, m := range members {
				if m.Typeflag != tar.TypeXGlobalHeader {
					got = append(got, fmt.Sprint(m.Name, " ", m.Size, " ", m.ModTime.Unix()))
					listing += fmt.Sprintln("-rw-r--r-- 0/0", m.Size, m.ModTime.UTC().Format(time.DateTime), m.Name)
				}
			}
			if diff := cmp.Diff(c.want, strings.Join(got, ", ")); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
			if !bytes.Contains(testenv.Run(t, nil, "tar", "--version"), []byte("GNU tar")) {
				testenv.Missing(t, "GNU tar")
			}
			theirs := testenv.Run(t, []byte(c.archive), "tar", "-tvf", "-", "--utc", "--full-time", "--quoting-style=literal")
			if diff := cmp.Diff(strings.Fields(string(theirs)), strings.Fields(listing)); diff != "" {
				t.Errorf("(-tar +got):\n%s", diff)
			}
		})
	}
}

func TestMalformedRecordsThatExtractingDoesNotNeed(t *testing.T) {
	for _, key := range []string{"atime", "ctime", "uid", "gid"} {
		owners := []edit{{108, "0000007"}, {116, "0000007"}}
		members, err := readAll(entry('x', "x", records(key+"=1x", "path=p")) + entry('0', "a", "data", owners...) + entry('0', "b", ""))
		testenv.NoErr(t, err)
		m := members[0]
		if len(members) != 2 || m.Name != "p" || m.Uid != 7 || m.Gid != 7 || !m.AccessTime.IsZero() || !m.ChangeTime.IsZero() {
			t.Errorf("%s: got %+v", key, members)
		}
	}
}

func sparse10(size int, list, data string) string {
	return entry('x', "x", records("GNU.sparse.major=1", "GNU.sparse.minor=0", "GNU.sparse.name=s", "GNU.sparse.realsize="+strconv.Itoa(size))) +
		entry('0', "GNUSparseFile.0/s", padded(list)+data)
}

func sparse01(size int, list, data string) string {
	count := strconv.Itoa((strings.Count(list, ",") + 1) / 2)
	return entry('x', "x", records("GNU.sparse.size="+strconv.Itoa(size), "GNU.sparse.numblocks="+count, "GNU.sparse.map="+list)) + entry('0', "s", data)
}

func TestFaults(t *testing.T) {
	a := entry('0', "a", "data")
	for name, c := range map[string]struct {
		archive string
		want    error
	}{
		"checksum":             {"b" + a[1:], tar.ErrHeader},
		"size":                 {entry('0', "a", "", edit{124, "9"}), tar.ErrHeader},
		"negative size":        {entry('0', "a", "", edit{124, strings.Repeat("\xff", 12)}), tar.ErrHeader},
		"huge size":            {entry('x', "x", records("size=9223372036854775807")) + a, tar.ErrHeader},
		"record's length":      {entry('x', "x", "99 path=p\n") + a, tar.ErrHeader},
		"record's time":        {entry('x', "x", records("mtime=1.x")) + a, tar.ErrHeader},
		"map against the data": {sparse10(9, "1\n0\n3\n", "data"), tar.ErrHeader},
		"map against the size": {sparse10(9, "1\n6\n4\n", "data"), tar.ErrHeader},
		"map out of order":     {sparse01(9, "5,2,0,2", "data"), tar.ErrHeader},
		"map without an end":   {sparse10(9, "99999999999\n", ""), tar.ErrHeader},
		"cut in a header":      {a + a[:3], io.ErrUnexpectedEOF},
		"cut in the data":      {a[:514], io.ErrUnexpectedEOF},
		"cut after records":    {a + entry('x', "x", records("path=p")), io.ErrUnexpectedEOF},
		"false long name":      {entry('L', "L", "", edit{124, "77777777777"}), tarheader.ErrHeaderSize},
	} {
		if _, err := readAll(c.archive); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

func TestHeadersMayTakeTheirLimit(t *testing.T) {
	name := strings.Repeat("n", tarheader.MaxHeaderSize-2*512)
	members, err := readAll(entry('L', "L", name) + entry('0', "a", ""))
	if err != nil || members[0].Name != name {
		t.Errorf("got %v", err)
	}
	_, err = readAll(entry('L', "L", name+"n") + entry('0', "a", ""))
	testenv.WantErr(t, err, tarheader.ErrHeaderSize)
}

func TestSparseFilesMayHaveTheirLimitOfFragments(t *testing.T) {
	const most = tarheader.MaxFragments
	var list []byte
	for i := range int64(most) {
		list = append(strconv.AppendInt(list, 2*i, 10), "\n1\n"...)
	}
	data := strings.Repeat("x", most)
	for _, archive := range []string{
		sparse10(2*most, fmt.Sprint(most, "\n")+string(list), data),
		sparse01(2*most, strings.ReplaceAll(string(list[:len(list)-1]), "\n", ","), data),
	} {
		members, err := readAll(archive)
		if err != nil || len(members[0].Fragments) != most || members[0].Fragments[most-1] != (tarheader.Fragment{Offset: 2*most - 2, Size: 1}) {
			t.Errorf("got %v", err)
		}
	}
	_, err := readAll(sparse10(2*most+1, fmt.Sprint(most+1, "\n", string(list), 2*most, "\n1\n"), data+"x"))
	if err == nil || !strings.Contains(err.Error(), "more than 1048576 fragments") {
		t.Errorf("got %v", err)
	}
}

func samples() []string {
	return []string{
		entry('x', "x", records("mtime=-17.12345", "atime=1700000000", "uid=7", "linkpath=l")) + entry('2', "a", "", edit{345, "prefix"}, edit{265, "user"}),
		entry('L', "L", "long\x00", gnuMagic) + entry('0', "a", "data", gnuMagic, edit{345, "00000000007"}) + entry(0, "d/", "", edit{257, "\x00"}),
		entry('g', "g", records("comment=c")) + entry('3', "dev", "", edit{329, "0000001"}, edit{476, "00000000007"}, edit{508, "tar"}),
		entry('S', "s", "data", gnuMagic, edit{386, "00000000003\x0000000000004"}, edit{483, "00000000011"}),
		entry('x', "x", records("GNU.sparse.size=9", "GNU.sparse.numblocks=1", "GNU.sparse.offset=2", "GNU.sparse.numbytes=4")) + entry('0', "s", "data"),
		sparse10(9, "2\n0\n1\n4\n3\n", "data"), sparse01(9, "1,4,9,0", "data"),
	}
}

// checkAnyArchive requires members that lie in order. It returns how many of them it could
// compare with what archive/tar reads.
func checkAnyArchive(t *testing.T, archive []byte) (compared int) {
	archive = testenv.WithTarChecksums(archive)
	members, err := readAll(string(archive))
	if err != nil && !strings.HasPrefix(err.Error(), "bztar: ") {
		t.Fatal(err)
	}
	var end int64
	for _, m := range members {
		var stored int64
		for _, f := range m.Fragments {
			stored += f.Size
		}
		if m.Start != tarheader.Padded(end) || m.DataStart < m.Start+512 || m.DataEnd < m.DataStart || m.Fragments != nil && stored != m.DataEnd-m.DataStart {
			t.Fatalf("after %d comes %+v", end, m)
		}
		end = m.DataEnd
	}

	theirs := tar.NewReader(bytes.NewReader(archive))
	for _, m := range members {
		want, err := theirs.Next()
		if err != nil || followsGNUTar(&m, archive[m.Start:m.DataStart]) {
			break
		}
		if diff := cmp.Diff(want, &m.Header, cmpopts.EquateEmpty(), cmpopts.IgnoreFields(tar.Header{}, "Xattrs")); diff != "" {
			t.Fatalf("(-archive/tar +got):\n%s\nin %q", diff, archive)
		}
		compared++
	}
	return compared
}

// followsGNUTar reports whether a member has something that GNU tar and archive/tar both
// accept, and may read differently.
func followsGNUTar(m *tarheader.Member, headers []byte) bool {
	for key, value := range m.PAXRecords {
		global := m.Typeflag == tar.TypeXGlobalHeader && key != "comment"
		if global || strings.Contains(value, "\x00") || key == "path" && m.Format != tar.FormatPAX {
			return true
		}
		if !bytes.Contains(headers, []byte(records(key+"="+value))) && key != "GNU.sparse.map" { // it has more blanks
			return true
		}
	}
	if m.Typeflag == tar.TypeXGlobalHeader && headers[156] != tar.TypeXGlobalHeader {
		return true
	}
	for header := range slices.Chunk(headers, 512) {
		if len(header) == 512 && (header[156] == 'X' || hasEarlyEnd(header)) {
			return true
		}
	}
	return false
}

// hasEarlyEnd reports whether GNU tar ends a number before archive/tar does: at a space
// after its digits, or at a NUL before them that is not the first byte.
func hasEarlyEnd(header []byte) bool {
	for _, f := range [][2]int{{100, 8}, {108, 8}, {116, 8}, {124, 12}, {136, 12}, {329, 8}, {337, 8}, {345, 12}, {357, 12}, {476, 12}, {483, 12}, {488, 12}} {
		field := header[f[0]:][:f[1]]
		digits := bytes.TrimLeft(field, "\x00 ")
		hasSpace := bytes.ContainsAny(bytes.TrimRight(digits, "\x00 "), " \t\n\v\f\r")
		if hasSpace || len(digits) > 0 && bytes.LastIndexByte(field[:len(field)-len(digits)], 0) > 0 {
			return true
		}
	}
	return false
}

func TestChangedHeadersAreReadAsByArchiveTar(t *testing.T) {
	samples, compared := samples(), 0
	seeds := testenv.BySize(300, 3000, 300_000)
	for seed := range seeds {
		r := testenv.Rand(uint64(seed))
		archive := []byte(samples[seed%len(samples)])
		for changes := r.IntN(3); changes > 0; {
			// Most bytes are padding, which is seldom worth a change.
			if at := r.IntN(len(archive)); archive[at] != 0 || r.IntN(8) == 0 {
				archive[at] = "\x00 0178.-=\nxL/a\x80"[r.IntN(15)]
				changes--
			}
		}
		compared += min(checkAnyArchive(t, archive), 1)
	}
	if compared < seeds/2 {
		t.Errorf("only %d of %d archives were compared", compared, seeds)
	}
}

func FuzzReader(f *testing.F) {
	for _, archive := range samples() {
		f.Add([]byte(archive))
	}
	f.Fuzz(func(t *testing.T, archive []byte) { checkAnyArchive(t, archive) })
}
