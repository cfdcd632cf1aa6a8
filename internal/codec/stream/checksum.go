package stream

import "math/bits"

// A Checksum is the combined CRC of a stream's blocks, which its footer holds.
// That of no blocks is zero.
type Checksum uint32

// Add appends one block, given its CRC.
func (c *Checksum) Add(crc uint32) { *c = Checksum(bits.RotateLeft32(uint32(*c), 1) ^ crc) }
