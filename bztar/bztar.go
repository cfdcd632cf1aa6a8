// Package bztar reads a .tar.bz2 as a file system, without unpacking it.
//
// A tar archive has no table of contents, and bzip2 none of its blocks. An [Index]
// is both. [BuildIndex] makes it in one pass over any archive, and a [Writer] makes
// it along with a new one. It is saved as a file of its own, so the archive stays
// an ordinary one. [Index.Open] then gives an [FS], in which listing reads nothing,
// and reading a member decodes only the blocks that hold it.
//
// # Limits
//
// An index holds at most 4,194,304 members, whose names and other header fields
// take at most 256 MiB together. The headers of one member may take 16 MiB of the
// archive. Past a limit, building, writing and loading fail at once.
package bztar

import "fmt"

const (
	maxMembers    = 1 << 22
	maxTableSize  = 256 << 20
	maxHeaderSize = 16 << 20

	// A tar archive is a sequence of 512-byte units. tar calls them blocks, a word
	// that this package keeps for bzip2's.
	unitSize = 512
)

var (
	errTooManyMembers = fmt.Errorf("bztar: more than %d members", maxMembers)
	errTableSize      = fmt.Errorf("bztar: the members' names and header fields take more than %d MiB", maxTableSize>>20)
	errHeaderSize     = fmt.Errorf("bztar: a member's headers take more than %d MiB", maxHeaderSize>>20)
)

// padded rounds a size or offset up to a whole unit.
func padded(n int64) int64 { return (n + unitSize - 1) &^ (unitSize - 1) }
