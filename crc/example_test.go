package crc_test

import (
	"fmt"

	"github.com/bzip2/bzip2/crc"
)

func ExampleUpdate() {
	sum := crc.Checksum([]byte("1234"))
	sum = crc.Update(sum, []byte("56789"))
	fmt.Printf("%08x\n", sum)
	// Output: fc891918
}
