package inspect_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/cmd/bztool/internal/inspect"
	"github.com/bzip2/bzip2/crc"
	"github.com/bzip2/bzip2/internal/codec/tables"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// walk returns file's parts, having checked that they account for all of it.
func walk(t *testing.T, file []byte) (parts []*inspect.Part, summary inspect.Summary) {
	t.Helper()
	at, size := int64(0), int64(len(file))
	summary, err := inspect.Walk(io.NewSectionReader(bytes.NewReader(file), 0, size), func(p *inspect.Part) error {
		if p.Start != at || (p.End <= p.Start && p.Fault == nil) {
			t.Fatalf("after bit %d comes\n%s", at, p.Text(true))
		}
		at, parts = p.End, append(parts, p)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	b := summary.Bits
	if sum := b.Frame + b.Header + b.Map + b.Selectors + b.Tables + b.Data + b.Damaged; at != 8*size || sum != 8*size {
		t.Fatalf("of %d bits, the parts cover %d and the summary %d", 8*size, at, sum)
	}
	return parts, summary
}

// outline lists the parts' kinds, each with the field of its fault.
func outline(parts []*inspect.Part) string {
	var words []string
	for _, p := range parts {
		word := string(p.Kind)
		if p.Fault != nil {
			word += "(" + p.Fault.Field + ")"
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}

// compress returns a stream with a block for each piece.
func compress(t testing.TB, pieces ...[]byte) []byte {
	t.Helper()
	var file bytes.Buffer
	z, err := bzip2.NewWriter(&file, 9)
	if err != nil {
		t.Fatal(err)
	}
	for _, piece := range pieces {
		_, err := z.Write(piece)
		if err := errors.Join(err, z.Flush()); err != nil {
			t.Fatal(err)
		}
	}
	if err := z.Close(); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func flipped(file []byte, bit int64) []byte {
	file = slices.Clone(file)
	file[bit/8] ^= 0x80 >> (bit % 8)
	return file
}

func TestKnownFile(t *testing.T) {
	const banana = "BZh91AY&SY\xef\xb6\xec\x01\x00\x00\x01\x81\x00\x30\x01\x20\x00\x21\x8f\x50\x66\x10\xbc\x5d\xc9\x14\xe1\x42\x43\xbe\xdb\xb0\x04"
	parts, _ := walk(t, []byte(banana))
	var got string
	for _, p := range parts {
		got += p.Text(true)
	}
	want := `stream 1   bit 0 (byte 0), 32 bits, level 9
block 1    bit 32 (byte 4), 198 bits, CRC efb6ec01
  bytes    data 6, after RLE1 6
  coding   origin 3, byte values 3, symbols 6, selectors 1, tables 2
  groups   table 0: 1, table 1: 0
  bits     header 105, map 32, selectors 19, tables 30, data 12
  table 0   3  3  3  1  3
  table 1   3  3  2  2  2
footer     bit 230 (byte 28), 82 bits, CRC efb6ec01
`
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestSizesAndChecksums(t *testing.T) {
	pieces := [][]byte{testenv.Text(1, 30_000), testenv.Mixed(2, 9000), bytes.Repeat([]byte{7}, 255)}
	parts, summary := walk(t, compress(t, pieces...))
	for i, piece := range pieces {
		p, groups := parts[1+i], 0
		for _, table := range p.Block.Tables {
			groups += table.Groups
		}
		if p.Block.Size != int64(len(piece)) || p.CRC != fmt.Sprintf("%08x", crc.Checksum(piece)) || groups != (p.Block.Symbols+49)/50 {
			t.Errorf("piece %d is described as\n%s", i, p.Text(false))
		}
	}
	if parts[3].Block.RLE1Size != 5 || summary.Size != 39_255 || summary.Blocks != 3 || summary.Streams != 1 {
		t.Errorf("got\n%s%s", parts[3].Text(false), summary.Text())
	}
}

func TestGoesOnAfterDamage(t *testing.T) {
	one := compress(t, testenv.Text(1, 500), testenv.Text(2, 500))
	two := slices.Concat(one, one)
	parts, _ := walk(t, two)
	first, second, footer := parts[1], parts[2], parts[3]
	const sound = " header block block footer"
	for _, test := range []struct {
		name string
		file []byte
		want string
	}{
		{"empty", nil, "unknown(stream header)"},
		{"text", []byte("no bzip2 here"), "unknown(stream header)"},
		{"signature", flipped(two, 3), "unknown(stream header) block block footer" + sound},
		{"magic", flipped(two, first.Start), "header unknown(magic) block footer" + sound},
		{"block CRC", flipped(two, first.Start+50), "header block(final check) block footer" + sound},
		{"last block", flipped(two, second.Start+50), "header block block(final check) footer" + sound},
		{"footer magic", flipped(two, footer.Start), "header block block unknown(magic)" + sound},
		{"stream CRC", flipped(two, footer.Start+50), "header block block footer(stream CRC)" + sound},
		{"second signature", flipped(two, footer.End), "header block block footer unknown(stream header) block block footer"},
		{"prefix", slices.Concat([]byte("junk"), one), "unknown(stream header)" + sound},
		{"cut", one[:second.End/8-5], "header block block(data)"},
		{"cut after a block", one[:first.End/8], "header block unknown(magic)"},
		{"cut after damage", flipped(one, first.Start+50)[:second.End/8], "header block(final check) block unknown(magic)"},
		{"zeros", slices.Concat(one, make([]byte, 99)), "header block block footer zeros"},
		{"damage, zeros", slices.Concat(flipped(one, first.Start), make([]byte, 70_000)), "header unknown(magic) block footer zeros"},
		{"damage, junk", slices.Concat(flipped(one, first.Start), []byte{0, 1}), "header unknown(magic) block footer unknown(stream header)"},
	} {
		if got, _ := walk(t, test.file); outline(got) != test.want {
			t.Errorf("%s:\n got %s\nwant %s", test.name, outline(got), test.want)
		}
	}
}

func TestOneFlippedBitCostsOnePart(t *testing.T) {
	file := compress(t, testenv.Text(1, 60), testenv.Text(2, 60), testenv.Text(3, 60))
	sound, _ := walk(t, file)
	middle := sound[2]
	for bit := middle.Start; bit < middle.End; bit++ {
		parts, _ := walk(t, flipped(file, bit))
		if len(parts) < 5 || parts[1].Fault != nil || parts[len(parts)-2].Fault != nil || parts[len(parts)-2].Start != middle.End {
			t.Fatalf("bit %d: %s", bit, outline(parts))
		}
		if f := parts[2].Fault; f != nil && f.Bit < bit-tables.MaxTables {
			t.Fatalf("bit %d is blamed on bit %d", bit, f.Bit)
		}
	}
}

func TestFindsMagicsAtEveryOffset(t *testing.T) {
	file := compress(t, []byte("found"))[4:]
	for _, border := range []int64{1 << 10, 64 << 10} {
		for gap := border*8 - 60; gap < border*8+10; gap++ {
			var w bitio.Writer
			var r bitio.Reader
			w.Reset(make([]byte, gap/8))
			w.WriteBits(0, uint8(gap%8))
			if err := errors.Join(r.Reset(file, 0), w.CopyBits(&r, int64(len(file))*8)); err != nil {
				t.Fatal(err)
			}
			if parts, _ := walk(t, w.Bytes()); outline(parts) != "unknown(stream header) block footer" || parts[1].Start != gap {
				t.Fatalf("after %d bits: %s", gap, outline(parts))
			}
		}
	}
}

func TestVectors(t *testing.T) {
	fields := map[string]string{
		"cut-in-header": "stream header", "cut-in-block-magic": "magic", "cut-in-block-crc": "block CRC",
		"cut-in-origptr": "origin", "cut-in-symbol-map": "map", "cut-in-selectors": "selectors",
		"cut-in-code-lengths": "tables", "cut-in-data": "data", "cut-in-stream-crc": "stream CRC",
		"map-empty": "map", "tables-7": "selectors", "length-passes-21": "tables",
		"huffman-unassigned-code": "data", "block-crc": "final check", "stream-crc": "stream CRC",
	}
	for _, row := range testenv.Manifest(t, "vectors") {
		name, verdict, size := row[0], row[1], row[2]
		t.Run(name, func(t *testing.T) {
			parts, summary := walk(t, testenv.ReadShared(t, "vectors/"+name))
			sound := verdict == "accept" || name == "trailing-zeros.bz2"
			if sound != (summary.Faults == 0) || (sound && strconv.FormatInt(summary.Size, 10) != size) {
				t.Errorf("got %s with %d bytes", outline(parts), summary.Size)
			}
			field := fields[strings.TrimSuffix(strings.TrimPrefix(name, "reject-"), ".bz2")]
			if field != "" && !strings.Contains(outline(parts), "("+field+")") {
				t.Errorf("got %s, want a fault in the %s", outline(parts), field)
			}
		})
	}
}

// A brokenDisk fails from an offset on.
type brokenDisk struct {
	data []byte
	from int
}

var errDisk = errors.New("disk failed")

func (d brokenDisk) ReadAt(p []byte, offset int64) (int, error) {
	n := copy(p, d.data[min(int(offset), d.from):d.from])
	if n < len(p) {
		return n, errDisk
	}
	return n, nil
}

func TestReadErrorIsNoFault(t *testing.T) {
	sound := compress(t, testenv.Text(1, 100), testenv.Text(2, 100))
	for _, file := range [][]byte{sound, flipped(sound, 40)} {
		for from := range file {
			section := io.NewSectionReader(brokenDisk{file, from}, 0, int64(len(file)))
			if _, err := inspect.Walk(section, func(*inspect.Part) error { return nil }); err != errDisk {
				t.Fatalf("failing at byte %d gives %v", from, err)
			}
		}
	}
}

func FuzzWalk(f *testing.F) {
	file := compress(f, []byte("one block"), []byte("and another"))
	f.Add(file)
	f.Add(slices.Concat(flipped(file, 100), file, []byte{0}))
	f.Fuzz(func(t *testing.T, file []byte) {
		parts, summary := walk(t, file)
		size, err := io.Copy(io.Discard, bzip2.NewReader(bytes.NewReader(file)))
		if (err == nil) != (summary.Faults == 0) || summary.Size < size {
			t.Errorf("the Reader gives %d bytes and %v, but the parts are %s", size, err, outline(parts))
		}
	})
}
