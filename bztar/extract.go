package bztar

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"strings"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/tarfile"
)

// An ExtractConfig holds the settings of [ExtractConfig.Extract]. The zero value is the
// default. For an archive that is not trusted, set MaxSize, MaxMembers and Reader.MaxOutput.
type ExtractConfig struct {
	_ [0]func() // forbids unkeyed literals and ==, so that fields can be added

	// Reader.Concurrency is the number of blocks decoded at once. Reader.MaxOutput
	// bounds the tar data, which includes headers and skipped members, but not holes.
	Reader bzip2.ReaderConfig

	// MaxSize bounds the sizes of all files together, holes included; 0 is no limit.
	MaxSize int64

	// MaxMembers bounds the members, and the directories that are only implied by
	// their names; 0 is no limit.
	MaxMembers int

	// StripComponents is the number of leading elements that names lose, as with tar's
	// --strip-components. A leading "." is one. A member with no more is left out.
	StripComponents int
}

// Extract unpacks the .tar.bz2 in src into dst. It makes one pass, and verifies src to
// its end.
//
// It leaves what GNU tar leaves for an ordinary user: permission bits less the umask, with
// no set-ID bits or owners; modification times; hard links; holes; symbolic links as they
// are stored; read-only directories with their contents. A member named "." gives its
// mode and time to dst.
//
// Nothing outside dst is read or changed, though a symbolic link that it creates may
// point there. An existing file or empty directory is replaced, once the member is whole.
// It is never written through, since it may be a link.
//
// A member that Extract will not or cannot create is skipped: a device, a pipe, a name
// or a hard link with a ".." element, or a name that runs through a link that may lead
// outside. The error at the end names the first 100, and wraps their causes.
//
// A limit gives an error that wraps [bzip2.ErrTooLarge], before the member is written.
// That, damage or a full disk ends the run, and leaves no partial file. The members before
// it stay. The error is [bzip2.ErrTrailingData] only if every member has been extracted.
func (c ExtractConfig) Extract(dst *os.Root, src io.Reader) error {
	if c.MaxSize < 0 || c.MaxMembers < 0 || c.StripComponents < 0 {
		return errors.New("bztar: a setting of ExtractConfig is negative")
	}
	z := c.Reader.NewReader(src)
	defer z.Close()
	e := &extractor{
		config:  c,
		members: tarfile.NewReader(bufio.NewReader(z)),
		dst:     newDestination(dst),
		implied: map[string]bool{},
	}
	defer e.dst.leave()

	err := e.extractAll()
	if err == nil { // tar ends before the stream does, where the last checksum is
		err = e.members.Finish()
	}
	e.dst.finishDirectories(e.failures.add)
	return e.failures.join(err)
}

// An extractor decides what becomes of each member, and keeps to the limits.
type extractor struct {
	config   ExtractConfig
	members  *tarfile.Reader
	dst      *destination
	buffer   []byte
	failures failures

	size    int64
	count   int
	implied map[string]bool // directories that were counted before any member of their own
}

// A fatalError ends the run. Any other error only skips its member.
type fatalError struct{ error }

var (
	errSpecial   = errors.New("it is a device or a pipe")
	errContinued = errors.New("it continues a file from another volume")
	errDotDot    = errors.New(`the name has a ".." element`)
	errLongName  = errors.New("the name is too long")
	errStripped  = errors.New("all of the name is stripped")
	errIsRoot    = errors.New("it would replace the destination")
)

func (e *extractor) extractAll() error {
	for {
		m, err := e.members.Next()
		if err == io.EOF {
			return nil
		}
		if err != nil {
			return err
		}
		err = e.extract(m)
		if fatal, ok := err.(fatalError); ok {
			return fatal.error
		}
		if isDiskFull(err) {
			return memberError(m.Name, err)
		}
		if err != nil {
			e.failures.add(m.Name, err)
		}
	}
}

func (e *extractor) extract(m *tarfile.Member) error {
	kind := tarfile.KindOf(&m.Header)
	if kind == tarfile.Nothing {
		return nil
	}
	name, err := e.pathOf(m.Name)
	if err == errStripped {
		return nil
	}
	var missing, target string
	if err == nil {
		missing, target, err = e.prepare(m, kind, name)
	}
	if err != nil { // a member that is skipped counts too
		return cmp.Or(e.countMembers(m, 1), err)
	}

	_, base := path.Split(name)
	if err := e.admit(m, kind, missing, base); err != nil {
		return err
	}
	if err := e.makeParents(missing); err != nil {
		return err
	}
	switch kind {
	case tarfile.Directory:
		return e.dst.makeDirectory(base, permissions(m), m.ModTime)
	case tarfile.Symlink:
		return e.dst.makeSymlink(base, m.Linkname, m.ModTime)
	case tarfile.HardLink:
		return e.dst.makeHardLink(base, target)
	}
	return e.dst.makeFile(base, permissions(m), m.ModTime, func(f *os.File) error { return e.writeData(f, m) })
}

// prepare changes nothing in dst. It enters the member's directory as far as that exists,
// and returns the rest, and the real path of a hard link's target.
func (e *extractor) prepare(m *tarfile.Member, kind tarfile.Kind, name string) (missing, target string, err error) {
	switch {
	case kind == tarfile.Special:
		err = errSpecial
	case kind == tarfile.Continued:
		err = errContinued
	case name == "" && kind != tarfile.Directory:
		err = errIsRoot
	case kind == tarfile.HardLink:
		target, err = e.hardLinkTarget(m.Linkname)
	}
	if err != nil {
		return "", "", err
	}
	dir, _ := path.Split(name)
	missing, err = e.dst.enter(dir)
	return missing, target, err
}

func permissions(m *tarfile.Member) fs.FileMode { return fs.FileMode(m.Mode).Perm() }

// maxNameSize is twice Linux's limit for a path. It bounds the work for one member, which
// a global header could otherwise give a name of megabytes.
const maxNameSize = 8 << 10

// pathOf returns the path in dst for a name in the archive.
func (e *extractor) pathOf(name string) (string, error) {
	if len(name) > maxNameSize {
		return "", errLongName
	}
	if _, ok := tarfile.CleanName(name); !ok {
		return "", errDotDot
	}
	for range e.config.StripComponents {
		_, name, _ = strings.Cut(strings.TrimLeft(name, "/"), "/")
		if strings.Trim(name, "/") == "" {
			return "", errStripped
		}
	}
	clean, _ := tarfile.CleanName(name)
	if tarfile.TooDeep(clean) {
		return "", errLongName
	}
	return clean, checkName(clean)
}

// hardLinkTarget returns the path of the existing file that a hard link names.
func (e *extractor) hardLinkTarget(linkname string) (string, error) {
	name, err := e.pathOf(linkname)
	if err == nil {
		name, err = e.dst.find(name)
	}
	if err != nil {
		return "", fmt.Errorf("link to %s: %w", quote(linkname), causeOf(err))
	}
	return name, nil
}

// admit counts a member that goes below the missing directories, and those too.
func (e *extractor) admit(m *tarfile.Member, kind tarfile.Kind, missing, base string) error {
	if limit := e.config.MaxSize; limit > 0 && kind == tarfile.File {
		if m.Size > limit-e.size {
			return fatalError{memberError(m.Name, fmt.Errorf("the files take more than %d bytes: %w", limit, bzip2.ErrTooLarge))}
		}
		e.size += m.Size
	}
	if kind == tarfile.Directory && missing == "" && e.implied[e.dst.pathOf(base)] {
		delete(e.implied, e.dst.pathOf(base))
		return nil
	}
	return e.countMembers(m, 1+strings.Count(missing, "/"))
}

func (e *extractor) countMembers(m *tarfile.Member, n int) error {
	limit := e.config.MaxMembers
	if limit > 0 && n > limit-e.count {
		return fatalError{memberError(m.Name, fmt.Errorf("there are more than %d members: %w", limit, bzip2.ErrTooLarge))}
	}
	e.count += n
	return nil
}

// makeParents creates and enters the directories in missing, each of which ends in a slash.
func (e *extractor) makeParents(missing string) error {
	for missing != "" {
		var name string
		name, missing, _ = strings.Cut(missing, "/")
		if e.config.MaxMembers > 0 {
			e.implied[e.dst.pathOf(name)] = true
		}
		if err := e.dst.makeAndEnter(name); err != nil {
			return err
		}
	}
	return nil
}

// writeData copies the data of m to f. All its errors are fatal.
func (e *extractor) writeData(f *os.File, m *tarfile.Member) error {
	if m.Fragments == nil {
		return e.copyFragment(f, m, tarfile.Fragment{Size: m.Size})
	}
	for _, fragment := range m.Fragments {
		if err := e.copyFragment(f, m, fragment); err != nil {
			return err
		}
	}
	if err := f.Truncate(m.Size); err != nil {
		return fatalError{memberError(m.Name, err)}
	}
	return nil
}

func (e *extractor) copyFragment(f *os.File, m *tarfile.Member, fragment tarfile.Fragment) error {
	// Large enough that the system calls cost little, and small enough for the CPU's cache.
	const bufferSize = 256 << 10
	if e.buffer == nil {
		e.buffer = make([]byte, bufferSize)
	}
	for offset, end := fragment.Offset, fragment.Offset+fragment.Size; offset < end; {
		n, err := e.members.Read(e.buffer[:min(end-offset, bufferSize)])
		if err != nil {
			return fatalError{err}
		}
		if _, err := f.WriteAt(e.buffer[:n], offset); err != nil {
			return fatalError{memberError(m.Name, err)}
		}
		offset += int64(n)
	}
	return nil
}
