package bztest

import (
	"bytes"
	"compress/bzip2"
	"io"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestBanana(t *testing.T) {
	b := FromData([]byte("banana"))
	if diff := cmp.Diff([]int{3, 0, 3, 3, 1, 4}, b.Symbols); diff != "" || b.Origin != 3 || b.CRC != 0xefb6ec01 {
		t.Errorf("got origin %d and CRC %#x; symbols (-want +got):\n%s", b.Origin, b.CRC, diff)
	}
}

func TestStandardLibraryReadsOrdinaryBlocks(t *testing.T) {
	text, noise := testenv.Text(1, 5000), testenv.Random(2, 5000)
	run := bytes.Repeat([]byte("z"), 1000)
	file := Of(FromData(text), FromData(run), FromData(noise)).Bytes()
	got, err := io.ReadAll(bzip2.NewReader(bytes.NewReader(file)))
	if err != nil {
		t.Fatal(err)
	}
	testenv.SameBytes(t, got, bytes.Join([][]byte{text, run, noise}, nil))
}

func TestMutateLeavesTheFile(t *testing.T) {
	r := testenv.Rand(1)
	file := Odd(r)
	want := file.Bytes()
	for range 50 {
		Mutate(r, file)
	}
	testenv.SameBytes(t, file.Bytes(), want)
}
