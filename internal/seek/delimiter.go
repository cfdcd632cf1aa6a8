package seek

import "bytes"

// MaxDelimiterSize bounds what is searched twice where two pieces of data meet.
const MaxDelimiterSize = 256

// A DelimiterSearch finds each occurrence of a delimiter, even those that overlap.
type DelimiterSearch struct {
	Delim  []byte
	Recent []byte // the last bytes passed, fewer than Delim has
}

// Next passes data up to the end of the first delimiter, or all of it. It returns
// the number of bytes passed.
func (s *DelimiterSearch) Next(data []byte) (n int, found bool) {
	// A delimiter that began in an earlier piece ends in the first overlap bytes.
	overlap := len(s.Delim) - 1
	joint := append(s.Recent, data[:min(len(data), overlap)]...)
	if i := bytes.Index(joint, s.Delim); i >= 0 {
		n, found = i+len(s.Delim)-len(s.Recent), true
	} else if i := bytes.Index(data, s.Delim); i >= 0 {
		n, found = i+len(s.Delim), true
	} else {
		n = len(data)
	}
	s.Recent = append(joint[:len(s.Recent)], data[max(n-overlap, 0):n]...)
	s.KeepLast(overlap)
	return n, found
}

// KeepLast forgets all but the last n bytes passed.
func (s *DelimiterSearch) KeepLast(n int) {
	s.Recent = s.Recent[:copy(s.Recent, s.Recent[max(len(s.Recent)-n, 0):])]
}

// Straddles reports whether an occurrence lies on both sides of data[at]. If none does,
// a search can start there.
func (s *DelimiterSearch) Straddles(data []byte, at int) bool {
	overlap := len(s.Delim) - 1
	return bytes.Contains(data[at-overlap:at+overlap], s.Delim)
}
