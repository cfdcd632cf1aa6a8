package files

// The numbers that the commands need of package wzip, whose API states them only in words.

// Every stream starts with WzipMagic, then a byte that is WzipVersion.
const (
	WzipMagic   = "WZIP"
	WzipVersion = 1
)

// The sizes of a block's data, in bytes.
const (
	WzipMaxBlockSize     = 16 << 20
	WzipDefaultBlockSize = 4 << 20
)

// A worker takes at most so many bytes for each byte of a block, and 1 MB.
const (
	WzipWriterMemory = 26
	WzipReaderMemory = 14
)

// WzipMaxPatternLen is the length of the longest pattern of a search.
const WzipMaxPatternLen = 4096

// WzipSampleSpacing is the distance between the positions of the data whose rows an
// index holds. Reading goes backwards from one of them.
const WzipSampleSpacing = 128
