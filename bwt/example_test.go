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
