// Package header is the one reader of tar headers, and says what each member becomes
// when it is extracted.
//
// It accepts what GNU tar 1.34 extracts without an error, but for star's sparse files and
// numbers in base 64. archive/tar cannot stand in: it refuses more, stops at 1 MiB of
// headers, and hides the map of a sparse file.
// Where both accept a member, a [Member] has the tar.Header that archive/tar gives,
// except that global pax records apply to it.
//
// The formats are in POSIX, under "pax", and in the GNU tar manual, under "Tar Internals".
package header

import (
	"archive/tar"
	"fmt"
	"math"
	"path"
	"strings"
)

const (
	// UnitSize is the size of a header, and what data is padded to. tar says "block",
	// a word that this module keeps for bzip2's.
	UnitSize = 512

	// MaxHeaderSize bounds the bytes that come before one member's data.
	MaxHeaderSize = 16 << 20

	// MaxFragments bounds the fragments of one sparse file.
	MaxFragments = 1 << 20

	// MaxMembers bounds the members of an index, and by default those of an extraction.
	MaxMembers = 1 << 22

	// MaxOffset is beyond any archive, and small enough that sums of a few cannot overflow.
	MaxOffset = math.MaxInt64 / 8

	// MaxDepth bounds the elements of a name. A path of n elements implies n
	// directories, so a walk of them all takes time in proportion to n squared.
	MaxDepth = 1024

	// MaxLinks and MaxLinkBytes bound the symbolic links on the way to one name, and
	// the sum of their targets' lengths. The first is Linux's limit.
	MaxLinks, MaxLinkBytes = 40, 8 << 10
)

// ErrHeaderSize is the error for a member past MaxHeaderSize.
var ErrHeaderSize = fmt.Errorf("bztar: a member's headers take more than %d MiB", MaxHeaderSize>>20)

// The type flags that archive/tar has no names for.
const (
	TypeDumpDir     = 'D' // a directory in an incremental archive; its data lists its names
	TypeContinued   = 'M' // the rest of a file from another volume
	TypeVolumeLabel = 'V'

	typeSolarisExtended = 'X' // the forerunner of tar.TypeXHeader
)

// Padded rounds a size or offset up to a whole unit.
func Padded(n int64) int64 { return (n + UnitSize - 1) &^ (UnitSize - 1) }

// A Member is one entry of an archive, with all its extended headers applied.
type Member struct {
	tar.Header

	// Start is the offset in the archive of its first header. Its data lies from
	// DataStart to DataEnd, without the padding or a sparse map.
	Start, DataStart, DataEnd int64

	// Fragments is nil unless the member is sparse. None is empty.
	Fragments []Fragment
}

// A Fragment is a part of a sparse file that the archive stores. Holes lie between them.
type Fragment struct{ Offset, Size int64 }

// HasData reports whether data follows a header of that type. If not, its size is ignored.
func HasData(typeflag byte) bool {
	switch typeflag {
	case tar.TypeLink, tar.TypeSymlink, tar.TypeChar, tar.TypeBlock, tar.TypeDir, tar.TypeFifo:
		return false
	}
	return true
}

// A Kind is what a member becomes when it is extracted.
type Kind uint8

// The kinds of member.
const (
	Nothing Kind = iota // a global header or a volume label
	File
	Directory
	Symlink
	HardLink
	Special   // a device or a pipe
	Continued // a part of a file
)

// KindOf returns the kind of a member. POSIX makes a regular file of an unknown type.
func KindOf(h *tar.Header) Kind {
	switch h.Typeflag {
	case tar.TypeReg, tar.TypeCont:
		if strings.HasSuffix(h.Name, "/") { // as old archivers wrote directories
			return Directory
		}
	case tar.TypeDir, TypeDumpDir:
		return Directory
	case tar.TypeSymlink:
		return Symlink
	case tar.TypeLink:
		return HardLink
	case tar.TypeChar, tar.TypeBlock, tar.TypeFifo:
		return Special
	case TypeContinued:
		return Continued
	case tar.TypeXGlobalHeader, TypeVolumeLabel, typeSolarisExtended: // a saved index may list the last
		return Nothing
	}
	return File
}

// CleanName returns the path of a member, which is "" for the root. Like tar, it drops
// leading slashes, and refuses a ".." element.
func CleanName(name string) (clean string, ok bool) {
	if hasDotDot(name) {
		return "", false
	}
	// For the usual names these return a part of name, and allocate nothing.
	clean = path.Clean(strings.TrimLeft(strings.TrimPrefix(name, "./"), "/"))
	if clean == "." {
		return "", true
	}
	return clean, true
}

// TooDeep reports whether a clean path has more than MaxDepth elements.
func TooDeep(clean string) bool { return strings.Count(clean, "/") >= MaxDepth }

// MayLeadOutside reports whether the target of a symbolic link is absolute or has a ".."
// element. GNU tar makes such links last, so that no member is extracted through one.
func MayLeadOutside(target string) bool { return path.IsAbs(target) || hasDotDot(target) }

func hasDotDot(name string) bool {
	return name == ".." || strings.HasPrefix(name, "../") || strings.HasSuffix(name, "/..") || strings.Contains(name, "/../")
}
