package testenv

import (
	"bytes"
	"fmt"
	"slices"
)

// SetTarChecksum makes the checksum of a tar header right.
func SetTarChecksum(header []byte) {
	copy(header[148:], "        ")
	var sum int
	for _, b := range header[:512] {
		sum += int(b)
	}
	copy(header[148:], fmt.Sprintf("%06o\x00", sum))
}

// WithTarChecksums returns a copy of archive in which all that has a header's magic has
// its checksum too, so that a fuzzer gets past those.
func WithTarChecksums(archive []byte) []byte {
	archive = slices.Clone(archive)
	for at := 0; at+512 <= len(archive); at++ {
		if bytes.HasPrefix(archive[at+257:], []byte("ustar")) {
			SetTarChecksum(archive[at:])
		}
	}
	return archive
}
