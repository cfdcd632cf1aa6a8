package wavelet

import (
	"bytes"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

var codes = []Code{Gamma, Range, Adaptive}

func (d *Decoder) decode(tree, alphabet []byte, length int, code Code) ([]byte, error) {
	if err := d.Reset(tree, alphabet, length, code); err != nil {
		return nil, err
	}
	return d.Column(nil), nil
}

func TestFigure1(t *testing.T) {
	const column = "ipssm#pissii"
	want := strings.ReplaceAll(""+
		"1 1 011 1 010 1 010 010"+ // 1 1 3 1 2 1 2 2
		"00100 1 011"+ // 4 1 3
		"010 1 011"+ // 2 1 3
		"010 010 1 010", " ", "") // 2 2 1 2

	var e Encoder
	tree, alphabet := e.Encode(nil, []byte(column), Gamma)
	var got strings.Builder
	for _, b := range tree {
		fmt.Fprintf(&got, "%08b", b)
	}
	if diff := cmp.Diff(want+"000000", got.String()); diff != "" || e.gamma.bits.Offset() != 42 {
		t.Errorf("%d bits, want 42 (-want +got):\n%s", e.gamma.bits.Offset(), diff)
	}
	decoded, err := new(Decoder).decode(tree, alphabet, len(column), Gamma)
	if string(decoded) != column || err != nil {
		t.Errorf("Decode = %q, %v", decoded, err)
	}
}

// randomColumn has runs of up to 2^maxShift bytes, of the given number of symbols.
func randomColumn(seed uint64, symbols, length, maxShift int) (column []byte) {
	r := testenv.Rand(seed)
	alphabet := r.Perm(256)[:symbols]
	for i := 0; i < symbols || len(column) < length; i++ {
		symbol := alphabet[r.IntN(symbols)]
		if i < symbols {
			symbol = alphabet[i]
		}
		column = append(column, bytes.Repeat([]byte{byte(symbol)}, 1+r.IntN(1<<r.IntN(maxShift+1)))...)
	}
	return column
}

func TestEveryAlphabetSize(t *testing.T) {
	var e Encoder
	var d Decoder
	for symbols := 2; symbols <= 256; symbols++ {
		column := randomColumn(uint64(symbols), symbols, 5000, symbols%11)
		for _, code := range codes {
			tree, alphabet := e.Encode(nil, column, code)
			got, err := d.decode(testenv.Guarded(t, tree), alphabet, len(column), code)
			if err != nil || len(alphabet) != symbols {
				t.Fatalf("%d symbols, code %d: got %d and %v", symbols, code, len(alphabet), err)
			}
			testenv.SameBytes(t, got, column)
		}
	}
}

func TestRunsOfEveryMagnitude(t *testing.T) {
	for _, code := range codes {
		for shift := range maxMagnitude + 1 {
			for _, run := range []uint32{(1 << shift) - 1, 1 << shift, (1 << shift) + 1, (3 << shift) / 2} {
				if run == 0 || run > MaxLen+1 {
					continue
				}
				bounds := []uint32{0}
				for i := range uint32(10) {
					bounds = append(bounds, bounds[i]+[]uint32{run, 1, run, run, 2}[i%5])
				}
				w := new(Encoder).writer(code)
				w.start(nil)
				w.startNode()
				w.write(bounds)
				var d Decoder // the first pass takes a node of any length
				err := d.Reset(w.finish(), []byte("ab"), int(bounds[len(bounds)-1])-1, code)
				if got, want := d.lengths[3], int(3*run+3); got != want || err != nil {
					t.Fatalf("code %d, run %d: %d ones and %v, want %d", code, run, got, err, want)
				}
			}
		}
	}
}

// Only some nodes of these trees fit the budget for runs.
func TestTreesOfManyRuns(t *testing.T) {
	alternating := make([]byte, 256) // every run of every node has length 1
	for i := range alternating {
		alternating[i] = bits.Reverse8(byte(i))
	}
	doubled := make([]byte, 512) // and here length 2, the costliest in gamma codes
	for i := range doubled {
		doubled[i] = alternating[i/2]
	}
	for _, column := range [][]byte{
		bytes.Repeat(alternating, 200),
		bytes.Repeat(doubled, 100),
		slices.Concat(testenv.Random(1, 40_000), make([]byte, 5000), testenv.Random(2, 6000)),
	} {
		for _, code := range codes {
			var d Decoder
			tree, alphabet := new(Encoder).Encode(nil, column, code)
			got, err := d.decode(tree, alphabet, len(column), code)
			if limit := 3*len(column)/2 + 8*batchLen; err != nil || cap(d.store) > limit {
				t.Fatalf("code %d: %v with a store of %d bytes, want at most %d", code, err, cap(d.store), limit)
			}
			testenv.SameBytes(t, got, column)
		}
	}
}

func TestFixedModelIsThePapers(t *testing.T) {
	for class := uint32(2); class <= lastClass; class++ {
		leading, rawBits := digitsOf(class)
		got := float64(theFixedModel().starts[class]) / (1 << scaleBits)
		if want := math.Exp(-0.88 / float64((leading<<rawBits)-1)); math.Abs(got-want) > 0.0005 {
			t.Errorf("runs below class %d have probability %f, want %f", class, got, want)
		}
	}
}

func TestInvalidTrees(t *testing.T) {
	for _, c := range []struct {
		tree []byte
		want error
	}{
		{[]byte{0b010_011_00}, nil},
		{[]byte{0b010_011_01}, errBadEnding},
		{[]byte{0b010_011_00, 0}, errBadEnding},
		{[]byte{0b010_00100}, errOverlongRun},
		{[]byte{0b00101_000}, errUnusedSymbol},
		{[]byte{0b1_00100_00}, errUnusedSymbol},
		{[]byte{0b010_1_0001}, errBadRun},
		{[]byte{0, 0, 0, 0x40, 0, 0, 0, 0}, errBadRun},
		{nil, errBadRun},
	} {
		if _, err := new(Decoder).decode(c.tree, []byte("ab"), 4, Gamma); err != c.want {
			t.Errorf("%08b: got %v, want %v", c.tree, err, c.want)
		}
	}
}

// A column has only one valid tree, so whatever is accepted must encode to itself.
func FuzzTree(f *testing.F) {
	for seed := range uint64(9) {
		code, column := codes[seed%3], randomColumn(seed, 2<<(seed/3), 10<<seed, int(seed))
		tree, alphabet := new(Encoder).Encode(nil, column, code)
		f.Add(tree, uint8(len(alphabet)-1), uint16(len(column)-1), uint8(code))
	}
	var e Encoder
	var d Decoder
	f.Fuzz(func(t *testing.T, tree []byte, lastSymbol uint8, lastIndex uint16, codeIndex uint8) {
		code, alphabet := codes[codeIndex%3], make([]byte, int(max(lastSymbol, 1))+1)
		for i := range alphabet {
			alphabet[i] = byte(i)
		}
		column, err := d.decode(slices.Clip(tree), alphabet, int(lastIndex)+1, code)
		if err != nil {
			return
		}
		again, sameAlphabet := e.Encode(nil, column, code)
		testenv.SameBytes(t, again, tree)
		testenv.SameBytes(t, sameAlphabet, alphabet)
	})
}
