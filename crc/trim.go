package crc

// TrimSuffix returns the checksum of a message without its last n bytes, given the
// checksums of the whole and of those bytes. It reads nothing, and takes about
// log(n) steps. An n below 0 counts as 0.
func TrimSuffix(whole, suffix uint32, n int64) uint32 {
	// As polynomials, whole = prefix·x^(8n) + suffix. So divide by x⁸ n times, by
	// repeated squaring. For the polynomial P, (P-1)/x times x is 1 modulo P.
	inverse := uint32(1<<31 | polynomial>>1)
	for range 3 {
		inverse = multiply(inverse, inverse)
	}
	prefix := whole ^ suffix
	for ; n > 0; n /= 2 {
		if n%2 == 1 {
			prefix = multiply(prefix, inverse)
		}
		inverse = multiply(inverse, inverse)
	}
	return prefix
}

// multiply returns a·b modulo the polynomial, by Horner's rule over the bits of b.
func multiply(a, b uint32) (product uint32) {
	for bit := 31; bit >= 0; bit-- {
		product = timesX(product) ^ (((b >> bit) & 1) * a)
	}
	return product
}

// timesX returns a·x modulo the polynomial.
func timesX(a uint32) uint32 { return (a << 1) ^ ((a >> 31) * polynomial) }
