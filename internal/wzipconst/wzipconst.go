// Package wzipconst holds the numbers of package wzip that the commands need too,
// and that its API states only in words.
package wzipconst

// Every stream starts with Magic, then a byte that is Version.
const (
	Magic   = "WZIP"
	Version = 1
)

// The sizes of a block's data, in bytes.
const (
	MaxBlockSize     = 16 << 20
	DefaultBlockSize = 4 << 20
)

// A worker takes at most so many bytes for each byte of a block, and 1 MB.
const (
	WriterMemory = 26
	ReaderMemory = 14
)

// MaxPatternLen is the length of the longest pattern of a search.
const MaxPatternLen = 4096

// SampleSpacing is the distance between the positions of the data whose rows an
// index holds. Reading goes backwards from one of them.
const SampleSpacing = 128
