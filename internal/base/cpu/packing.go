package cpu

// PackingTables let vector kernels move the chosen lanes of a vector together. They are
// indexed by a mask with a bit for each lane.
type PackingTables struct {
	// SetBits lists the positions of the ones: a shuffle of eight lanes. It comes
	// first, so that a pointer to PackingTables is one to it.
	SetBits [256][8]byte

	// NEON can neither count the bits of an ordinary register nor shuffle words.
	Ones  [256]uint8   // the number of ones
	Words [16][16]byte // a shuffle of bytes, for four lanes of four bytes
}

// Packing is the one instance.
var Packing = func() (t PackingTables) {
	for mask := range t.SetBits {
		for bit := range byte(8) {
			if mask>>bit&1 != 0 {
				t.SetBits[mask][t.Ones[mask]] = bit
				t.Ones[mask]++
			}
		}
	}
	for mask := range t.Words {
		for i := range byte(16) {
			t.Words[mask][i] = 4*t.SetBits[mask][i/4] + i%4
		}
	}
	return t
}()
