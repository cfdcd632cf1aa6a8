package huffman_test

import (
	"fmt"
	"log"

	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/huffman"
)

func Example() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	message := []uint16{1, 0, 1, 1, 2, 0, 1, 3}
	freq := make([]uint32, 4)
	for _, symbol := range message {
		freq[symbol]++
	}
	lengths := make([]uint8, len(freq))
	check(huffman.Lengths(lengths, freq, 17))

	var e huffman.Encoder
	var w bitio.Writer
	check(e.Reset(lengths))
	check(e.Encode(&w, message))
	fmt.Printf("lengths %v, %d bits: %08b\n", lengths, w.Offset(), w.Bytes())

	var d huffman.Decoder
	var r bitio.Reader
	check(d.Reset(lengths, 3)) // symbol 3 ends a message
	check(r.Reset(w.Bytes(), 0))
	symbols := make([]uint16, 100)
	n, err := d.Decode(symbols, &r, len(symbols))
	check(err)
	fmt.Println(symbols[:n])
	// Output:
	// lengths [2 1 3 3], 14 bits: [01000110 10011100]
	// [1 0 1 1 2 0 1 3]
}
