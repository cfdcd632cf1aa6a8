package stream

import "io"

// Hooks tell where the parts of an Encoder's stream lie. Any may be nil.
//
// The calls come in the stream's order, from the goroutine that calls the Encoder,
// after the Write that delivered the part has succeeded. Offsets count from the
// start of the stream.
type Hooks struct {
	// Block reports a block. Up to 7 of its last bits reach the destination
	// only with the next part, unless a Flush ended it.
	Block func(WrittenBlock)

	// Footer reports the bit offset at which the footer starts.
	Footer func(start int64)

	// Reset reports that the Encoder has left the stream, whole or not, for another.
	Reset func()
}

// A WrittenBlock describes a block to a hook.
type WrittenBlock struct {
	Start, End int64  // in bits, from the magic on
	Size       int64  // of the data
	CRC        uint32 // of the data
}

// A Hooked is a destination with Hooks. Other packages of this module give one to a
// bzip2.Writer, which thus needs no name for hooks in its API.
type Hooked struct {
	io.Writer
	Hooks Hooks
}
