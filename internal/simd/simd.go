// Package simd holds a table that the vector kernels of several stages share.
package simd

// SetBits lists the positions of the ones in each byte. Used as a shuffle, an
// entry moves the chosen lanes of a vector together.
var SetBits = func() (table [256][8]byte) {
	for mask := range table {
		list := table[mask][:0]
		for bit := range byte(8) {
			if mask>>bit&1 != 0 {
				list = append(list, bit)
			}
		}
	}
	return table
}()
