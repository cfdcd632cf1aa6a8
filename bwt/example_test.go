package bwt_test

import (
	"fmt"
	"log"

	"github.com/bzip2/bzip2/bwt"
)

func ExampleTransformer() {
	var t bwt.Transformer
	text := []byte("abracadabra")

	origin, err := t.Forward(text, text)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(string(text), origin)

	if err := t.Inverse(text, text, origin); err != nil {
		log.Fatal(err)
	}
	fmt.Println(string(text))
	// Output:
	// rdarcaaaabb 2
	// abracadabra
}

func ExampleInverter() {
	var v bwt.Inverter
	v.Grow(6) // optional, where the length is known
	if _, err := v.AppendRuns([]uint32{2<<8 | 'n', 1<<8 | 'b', 3<<8 | 'a'}); err != nil {
		log.Fatal(err)
	}
	text := make([]byte, v.Len())
	if err := v.Invert(text, 3); err != nil {
		log.Fatal(err)
	}
	fmt.Println(string(text))
	// Output: banana
}

// Every second position of the text gets its row, so that a search can tell where a row lies.
func ExampleInverter_InvertSampled() {
	var v bwt.Inverter
	if err := v.SetColumn([]byte("nnbaaa")); err != nil {
		log.Fatal(err)
	}
	text, rows := make([]byte, v.Len()), make([]uint32, 3)
	if _, err := v.InvertSampled(text, 3, rows, 2); err != nil {
		log.Fatal(err)
	}
	fmt.Println(string(text), rows)
	// Output: banana [3 5 4]
}

// The positions are a suffix array: all that start with "a" lie together.
func ExampleTransformer_ForwardPositions() {
	var t bwt.Transformer
	text := []byte("banana")
	column, positions := make([]byte, len(text)), make([]uint32, len(text))
	if _, err := t.ForwardPositions(column, positions, text); err != nil {
		log.Fatal(err)
	}
	fmt.Println(string(column), positions)
	// Output: nnbaaa [5 3 1 0 4 2]
}

// The next stage, move-to-front, needs the alphabet, and the sort has already found it.
func ExampleTransformer_AppendAlphabet() {
	var t bwt.Transformer
	t.Grow(100) // optional, where longer texts will follow
	text := []byte("abracadabra")
	if _, err := t.Forward(text, text); err != nil {
		log.Fatal(err)
	}
	fmt.Println(string(t.AppendAlphabet(nil)))
	// Output: abcdr
}
