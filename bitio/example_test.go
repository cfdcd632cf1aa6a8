package bitio_test

import (
	"fmt"
	"log"
	"math/bits"

	"github.com/bzip2/bzip2/bitio"
)

func Example() {
	var w bitio.Writer
	w.WriteBits(0b101, 3)
	w.WriteBits(0x314159265359, 48)
	fmt.Printf("%d bits: %x\n", w.Offset(), w.Bytes())

	var r bitio.Reader
	if err := r.Reset(w.Bytes(), 3); err != nil {
		log.Fatal(err)
	}
	magic, err := r.ReadBits(48)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%x\n", magic)
	// Output:
	// 51 bits: a6282b24ca6b20
	// 314159265359
}

// A unary number is a row of ones and a zero, so its width is not known beforehand.
func ExampleReader_Window() {
	var r bitio.Reader
	if err := r.Reset([]byte{0b1110_0_10_0}, 0); err != nil {
		log.Fatal(err)
	}
	for r.Len() > 0 {
		ones := bits.LeadingZeros64(^r.Window())
		r.Skip(ones + 1)
		fmt.Print(ones, " ")
	}
	// Output: 3 0 1 0
}
