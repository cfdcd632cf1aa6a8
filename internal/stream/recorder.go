package stream

// A Recorder is a destination that wants to know where the parts of its stream
// lie. An Encoder looks for these methods on its destination, which lets other
// packages of this module watch a bzip2.Writer without a name in its API.
//
// The calls come in the stream's order, from the goroutine that calls the Encoder,
// after the Write that delivered the part has succeeded. Offsets count from the
// start of the stream.
type Recorder interface {
	// WroteBlock reports a block. Up to 7 of its last bits reach the destination
	// only with the next part, unless a Flush ended it.
	WroteBlock(WrittenBlock)

	// WroteFooter reports the bit offset at which the footer starts.
	WroteFooter(start int64)
}

// A WrittenBlock describes a block to a Recorder.
type WrittenBlock struct {
	Start, End int64  // in bits, from the magic on
	Size       int64  // of the data
	CRC        uint32 // of the data
}
