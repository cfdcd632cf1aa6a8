// Package bztar writes and extracts a .tar.bz2, and reads one as a file system.
//
// [Writer.AddDir] archives a directory. [ExtractConfig.Extract] unpacks an archive into
// one, and is safe on archives that are not trusted. Both can use all cores. The package
// reads more than archive/tar: what GNU tar 1.34 does, except star's sparse files and
// numbers in base 64.
//
// A tar archive has no table of contents, and bzip2 none of its blocks. An [Index]
// is both. [BuildIndex] makes it in one pass over any archive, and a Writer makes
// it along with a new one. It is saved as a file of its own, so the archive stays
// an ordinary one. [Index.Open] then gives an [FS], in which listing reads nothing,
// and reading a member decodes only the blocks that hold it.
//
// # Limits
//
// The headers of one member may take 16 MiB of the archive, and a sparse file may have
// 1,048,576 fragments. An index holds at most 4,194,304 members, whose names and other
// header fields take at most 256 MiB together. Past a limit, the call fails at once.
package bztar
