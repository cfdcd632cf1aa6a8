package study

import (
	"bufio"
	"bytes"
	"io"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/bwt"
	"github.com/bzip2/bzip2/huffman"
	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/tables"
	"github.com/bzip2/bzip2/internal/test/testenv"
	"github.com/bzip2/bzip2/mtf"
)

func compressedSize(t *testing.T, data []byte, effort bzip2.Effort) (size int64) {
	t.Helper()
	z, err := bzip2.WriterConfig{Effort: effort}.NewWriter(counter{&size})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := z.Write(data); err != nil {
		t.Fatal(err)
	}
	if err := z.Close(); err != nil {
		t.Fatal(err)
	}
	return size
}

// eachBlock calls visit with the message and the byte values of each block of data.
func eachBlock(t *testing.T, data []byte, visit func(m message, alphabet []byte)) {
	t.Helper()
	var transformer bwt.Transformer
	source := bufio.NewReaderSize(bytes.NewReader(data), readSize)
	for left := int64(len(data)); left > 0; {
		column, size, err := fillBlock(source)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := transformer.Forward(column, column); err != nil {
			t.Fatal(err)
		}
		alphabet := block.AppendAlphabet(nil, column)
		symbols, err := mtf.Encode(nil, column, alphabet)
		if err != nil {
			t.Fatal(err)
		}
		visit(message{append(symbols, uint16(len(alphabet)+1)), len(alphabet) + 2}, alphabet)
		left -= size
	}
}

func TestModelGivesRealSizes(t *testing.T) {
	names := []string{"canterbury/alice29.txt", "canterbury/sum", "canterbury/xargs.1", "canterbury/kennedy.xls"}
	if testenv.Long() {
		names = slices.Concat(testenv.CorpusNames(t, "silesia"), testenv.CorpusNames(t, "canterbury"))
	}
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			file := testenv.ReadShared(t, "corpus/"+name+".bz2")
			data, err := io.ReadAll(bzip2.NewReader(bytes.NewReader(file)))
			if err != nil {
				t.Fatal(err)
			}
			var search tables.Search
			reference, ours := frameBits, frameBits
			eachBlock(t, data, func(m message, alphabet []byte) {
				reference += headerBits(alphabet) + referenceSearch(m, referenceTables(m), tables.GroupSize).bits()
				ours += headerBits(alphabet) + ownSearch(m, &search, tables.Sample).bits()
			})
			if got := wholeBytes(reference); got != int64(len(file)) {
				t.Errorf("the model gives %d bytes, bzip2 %d", got, len(file))
			}
			if got, want := wholeBytes(ours), compressedSize(t, data, bzip2.EffortDefault); got != want {
				t.Errorf("the model gives %d bytes, our Writer %d", got, want)
			}
		})
	}
}

func TestVariantsCountWhatWouldBeWritten(t *testing.T) {
	eachBlock(t, testenv.Mixed(1, 30_000), func(m message, _ []byte) {
		for _, tables := range []int{1, 2, 5, 9, maxTables} {
			for _, groupSize := range []int{30, maxGroupSize} {
				c := referenceSearch(m, tables, 800)
				c.regroup(groupSize)
				c.refine(2)
				checkCoding(t, c)
			}
		}
	})
}

// checkCoding writes each group with each table.
func checkCoding(t *testing.T, c *coding) {
	t.Helper()
	sizes := make([][]int64, c.groups())
	for _, lengths := range c.lengths {
		var code huffman.Encoder
		if err := code.Reset(lengths); err != nil {
			t.Fatal(err)
		}
		for g := range sizes {
			var w bitio.Writer
			if err := code.Encode(&w, c.group(g)); err != nil {
				t.Fatal(err)
			}
			sizes[g] = append(sizes[g], w.Offset())
		}
	}
	written, cheapest := int64(0), []uint8{}
	for g, table := range c.selectors {
		written += sizes[g][table]
		cheapest = append(cheapest, uint8(slices.Index(sizes[g], slices.Min(sizes[g]))))
	}
	if got := c.dataBits(); got != written {
		t.Errorf("%d tables, groups of %d: counted %d bits, wrote %d", len(c.lengths), c.groupSize, got, written)
	}
	if diff := cmp.Diff(cheapest, c.cheapest()); diff != "" {
		t.Errorf("%d tables, groups of %d: cheapest tables (-want +got):\n%s", len(c.lengths), c.groupSize, diff)
	}
}

func TestPrices(t *testing.T) {
	c := coding{selectors: []uint8{2, 2, 0, 1, 0}, lengths: [][]uint8{{1, 1, 2, 4, 7, 3}, {3, 3}, {5}}}
	got := []int64{c.unarySelectorBits(), c.binarySelectorBits(), c.mtfSelectorBits(), c.tableBits(), c.signedTableBits()}
	want := []int64{
		3 + 3 + 1 + 2 + 1, 5 * 2, 3 + 1 + 2 + 3 + 2,
		(5 + 1 + 1 + 3 + 5 + 7 + 9) + (5 + 2) + (5 + 1),
		(5 + 1 + 1 + 3 + 4 + 5 + 6) + (5 + 2) + (5 + 1),
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestExpandZeroRuns(t *testing.T) {
	const a, b = 0, 1
	got := expandZeroRuns([]uint16{a, 2, b, 3, a, a, 4, b, a, 5, a, b})
	want := []uint16{0, 1, 0, 0, 2, 0, 0, 0, 3, 0, 0, 0, 0, 4, 0, 0, 0, 0, 0}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
