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

// A file that is truncated need not be read again: the part that goes is enough.
func ExampleTrimSuffix() {
	whole := crc.Checksum([]byte("123456789 and a torn record"))
	torn := []byte(" and a torn record")
	fmt.Printf("%08x\n", crc.TrimSuffix(whole, crc.Checksum(torn), int64(len(torn))))
	// Output: fc891918
}
