package mtf_test

import (
	"fmt"
	"log"

	"github.com/bzip2/bzip2/mtf"
)

func Example() {
	alphabet := []byte("abn")
	symbols, err := mtf.Encode(nil, []byte("nnbaaa"), alphabet)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(symbols)

	column := make([]byte, 100)
	n, err := mtf.Decode(column, symbols, alphabet)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(string(column[:n]))
	// Output:
	// [3 0 3 3 1]
	// nnbaaa
}
