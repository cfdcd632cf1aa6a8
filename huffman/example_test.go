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

// The first half of this message is mostly zeros, and the second mostly twos.
func ExampleGroupEncoder() {
	message := []uint16{0, 0, 1, 0, 2, 2, 2, 1}
	lengths := [][]uint8{{1, 2, 2}, {2, 2, 1}}
	selectors := []uint8{0, 1}

	var e huffman.GroupEncoder
	if err := e.Reset(lengths); err != nil {
		log.Fatal(err)
	}
	var w bitio.Writer
	if err := e.Encode(&w, message, selectors, 4); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d bits: %08b\n", w.Offset(), w.Bytes())
	// Output: 10 bits: [00100000 11000000]
}

func ExampleGroupDecoder() {
	lengths := [][]uint8{{1, 2, 2}, {2, 2, 1}}
	selectors := []uint8{0, 1}

	var d huffman.GroupDecoder
	if err := d.Reset(lengths, selectors, 4, -1); err != nil {
		log.Fatal(err)
	}
	var r bitio.Reader
	if err := r.Reset([]byte{0b00100000, 0b11000000}, 0); err != nil {
		log.Fatal(err)
	}
	message := make([]uint16, 8)
	if _, err := d.Decode(message, &r, len(message)); err != nil {
		log.Fatal(err)
	}
	fmt.Println(message)
	// Output: [0 0 1 0 2 2 2 1]
}
