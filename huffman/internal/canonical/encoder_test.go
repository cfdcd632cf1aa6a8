package canonical

import "testing"

// With an int of 32 bits, the number of bits overflows long before that of bytes.
func TestSizeOfManySymbols(t *testing.T) {
	if got, want := maxEncodedSize(200_000_000), 500_000_000; got != want {
		t.Errorf("got %d bytes, want %d", got, want)
	}
}
