package bztar

import (
	"archive/tar"
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"strings"

	"github.com/bzip2/bzip2"
	tarheader "github.com/bzip2/bzip2/internal/tar/header"
)

// An ExtractConfig holds the settings of [ExtractConfig.Extract]. The zero value is the
// default. Its limits pass any ordinary archive, so a service should set lower ones.
type ExtractConfig struct {
	_ [0]func() // forbids unkeyed literals and ==, so that fields can be added

	// Reader.Concurrency is the number of blocks decoded at once. Reader.MaxOutput
	// bounds the tar data, which includes headers and skipped members, but not holes.
	Reader bzip2.ReaderConfig

	// MaxSize bounds the sizes of all files together, holes included. With 0, holes are
	// free, and the bytes written may be 16 GiB plus 1,032 times the compressed bytes
	// read, which is the most that gzip can expand.
	MaxSize int64

	// MaxMembers bounds the members, and the directories that are only implied by
	// their names; 0 means 4,194,304. It also bounds memory: beside the Reader and one
	// member's headers, Extract holds at most 32 MiB and 1.1 kB for each.
	MaxMembers int

	// StripComponents is the number of leading elements that names lose, as with tar's
	// --strip-components. A leading "." is one. A member with no more is left out.
	StripComponents int

	// Filter, unless nil, gets a copy of each member's header, as it is stored. If it
	// returns false, that member alone is left out, with no error, and counts towards
	// neither MaxSize nor MaxMembers.
	Filter func(h *tar.Header) bool

	// OutsideLinks also creates the symbolic links that are absolute or lead outside
	// dst. No member is extracted through one, but other programs will follow them.
	OutsideLinks bool
}

// Extract unpacks the .tar.bz2 in src into dst. It makes one pass, and verifies src to
// its end.
//
// Like GNU tar for an ordinary user, it leaves permission bits less the umask, with no
// set-ID bits or owners; modification times; hard and symbolic links; holes; and read-only
// directories with their contents. Only the directories that it makes get a mode and a
// time: dst and those already there keep their modes.
//
// Nothing outside dst is read or changed. An existing file or empty directory is replaced,
// once the member is whole. It is never written through, since it may be a link. Symbolic
// links are made last, and judged by where they lead in the finished tree. Those that dst
// had before are neither judged nor removed. If ".." follows a link or an empty or missing
// directory in a target, a later archive could turn it outward, so the link is given the
// direct way to the same place, or skipped if there is none.
//
// These members are skipped, and named at the end in an [*IncompleteError]:
//
//   - a symbolic link that is absolute or leads outside dst; one that dangles inside stays;
//   - a device or a pipe;
//   - a name or a hard link with a ".." element;
//   - a hard link to anything that this call did not extract;
//   - a name below a link of the archive that is absolute or has a ".." element;
//   - a name that the file system takes for an earlier, different one, such as "readme"
//     after "README";
//   - whatever else the system refuses.
//
// A limit gives an error that wraps [bzip2.ErrTooLarge], as does an archive whose links
// make its members cost far more than ordinary ones. That, damage or a full disk ends the
// run, and leaves no partial file. The members before it stay. Members that follow the end
// marker, as after "cat a.tbz b.tbz", are not extracted, and give an error at the end. The
// error is [bzip2.ErrTrailingData] only if every member has been extracted.
func (c ExtractConfig) Extract(dst *os.Root, src io.Reader) error {
	if c.MaxSize < 0 || c.MaxMembers < 0 || c.StripComponents < 0 {
		return errors.New("bztar: a setting of ExtractConfig is negative")
	}
	return c.newExtractor(dst, src).run()
}

func (c ExtractConfig) newExtractor(dst *os.Root, src io.Reader) *extractor {
	z := c.Reader.NewReader(src)
	e := &extractor{config: c, source: z, members: tarheader.NewReader(bufio.NewReader(z))}
	e.budget = budget{maxSize: c.MaxSize, maxMembers: cmp.Or(c.MaxMembers, tarheader.MaxMembers), freeOutput: freeOutput}
	e.dst = newDestination(dst, &e.budget, c.OutsideLinks, e.skip)
	return e
}

func (e *extractor) run() error {
	defer e.source.Close()
	defer e.dst.close()
	err := e.extractAll()
	e.dst.finishLinks()
	e.dst.finishDirectories()
	return e.result(err)
}

// An extractor decides what becomes of each member.
type extractor struct {
	config  ExtractConfig
	source  *bzip2.Reader
	members *tarheader.Reader
	budget  budget
	dst     *destination
	buffer  []byte
	skipped IncompleteError
}

const opExtract = "extract"

var (
	errSpecial   = errors.New("it is a device or a pipe")
	errContinued = errors.New("it continues a file from another volume")
	errDotDot    = errors.New(`the name has a ".." element`)
	errStripped  = errors.New("all of the name is stripped")
	errIsRoot    = errors.New("it would replace the destination")
)

func (e *extractor) skip(name string, err error) { e.skipped.add(opExtract, name, err) }

// result joins the skipped members and the error that ended the run, which may be nil.
// Callers ignore both an IncompleteError and ErrTrailingData, so only the graver is wrapped.
func (e *extractor) result(ending error) error {
	skipped := e.skipped // a copy, which does not keep e alive
	switch {
	case skipped.Count == 0:
		return ending
	case ending == nil:
		return &skipped
	case ending == bzip2.ErrTrailingData:
		return fmt.Errorf("%w\n%v", &skipped, ending)
	}
	return fmt.Errorf("%w\n%v", ending, &skipped)
}

func (e *extractor) extractAll() error {
	for {
		m, err := e.members.Next()
		if err == io.EOF {
			return e.members.Finish()
		}
		if err != nil {
			return err
		}
		err = e.extract(m)
		if fatal, ok := err.(fatalError); ok {
			return fatal.error
		}
		if isDiskFull(err) || errors.Is(err, bzip2.ErrTooLarge) {
			return memberError(opExtract, m.Name, err)
		}
		if err != nil {
			e.skip(m.Name, err)
		}
	}
}

func (e *extractor) wants(m *tarheader.Member) bool {
	if e.config.Filter == nil {
		return true
	}
	h := m.Header
	h.PAXRecords = maps.Clone(h.PAXRecords)
	return e.config.Filter(&h)
}

func (e *extractor) extract(m *tarheader.Member) error {
	kind := tarheader.KindOf(&m.Header)
	if kind == tarheader.Nothing || !e.wants(m) {
		return nil
	}
	e.budget.input = e.source.InputOffset()
	name, err := e.pathOf(m.Name)
	if err == errStripped {
		return nil
	}
	var p plan
	if err == nil {
		p, err = e.prepare(m, kind, name)
	}
	if err != nil { // a member that is skipped counts too
		return cmp.Or(e.budget.addMembers(1), err)
	}
	if err := e.admit(m, kind, p); err != nil {
		return err
	}
	dir, err := e.dst.makeParents(p.dir, p.missing)
	if err != nil {
		return err
	}

	at := entry{dir, p.base}
	switch {
	case name == "": // dst is not ours to change
		return nil
	case kind == tarheader.Directory:
		return e.dst.makeDirectory(at, permissions(m), m.ModTime)
	case p.symlink != nil:
		return e.dst.promiseLink(at, m.Name, p.symlink)
	case kind == tarheader.HardLink:
		return e.dst.makeHardLink(at, p.original)
	}
	return e.dst.makeFile(at, permissions(m), m.ModTime, func(f *os.File) error { return e.writeData(f, m) })
}

// A plan says where a member goes, and what it links to.
type plan struct {
	dir           *folder // the last that exists on the way
	missing, base string  // the directories below that, each with a slash; the member's own name

	symlink  *symlink // that the member is, or is a hard link to
	original entry    // the file that the member is a hard link to
}

// prepare changes nothing in dst.
func (e *extractor) prepare(m *tarheader.Member, kind tarheader.Kind, name string) (p plan, err error) {
	switch {
	case kind == tarheader.Special:
		err = errSpecial
	case kind == tarheader.Continued:
		err = errContinued
	case name == "" && kind != tarheader.Directory:
		err = errIsRoot
	case kind == tarheader.Symlink:
		p.symlink = newSymlink(m.Linkname, m.ModTime)
	case kind == tarheader.HardLink:
		p.original, p.symlink, err = e.findOriginal(m.Linkname)
	}
	if err != nil {
		return p, err
	}
	parents, base := path.Split(name)
	p.base = base
	p.dir, p.missing, err = e.dst.enter(parents)
	if err != nil {
		return p, err
	}
	return p, p.dir.checkRoomFor(p.missing + base)
}

func permissions(m *tarheader.Member) fs.FileMode { return fs.FileMode(m.Mode).Perm() }

// pathOf returns the path in dst for a name in the archive.
func (e *extractor) pathOf(name string) (string, error) {
	if len(name) > maxNameSize {
		return "", errLongName
	}
	if _, ok := tarheader.CleanName(name); !ok {
		return "", errDotDot
	}
	for range e.config.StripComponents {
		_, name, _ = strings.Cut(strings.TrimLeft(name, "/"), "/")
		if strings.Trim(name, "/") == "" {
			return "", errStripped
		}
	}
	clean, _ := tarheader.CleanName(name)
	return clean, checkName(clean)
}

// findOriginal returns what a hard link names.
func (e *extractor) findOriginal(linkname string) (file entry, link *symlink, err error) {
	name, err := e.pathOf(linkname)
	if err == nil {
		file, link, err = e.dst.findOriginal(name)
	}
	if err != nil {
		err = fmt.Errorf("link to %s: %w", quote(linkname), causeOf(err))
	}
	return file, link, err
}

// admit counts a member, and the directories that it needs.
func (e *extractor) admit(m *tarheader.Member, kind tarheader.Kind, p plan) error {
	if kind == tarheader.File {
		if err := e.budget.addFile(m.Size); err != nil {
			return err
		}
	}
	if kind == tarheader.Directory && p.missing == "" && e.dst.isImplied(entry{p.dir, p.base}) {
		return nil // it was counted when it was made
	}
	return e.budget.addMembers(1 + strings.Count(p.missing, "/"))
}

// writeData copies the data of m to f. All its errors are fatal.
func (e *extractor) writeData(f *os.File, m *tarheader.Member) error {
	if m.Fragments == nil {
		return e.copyFragment(f, m, tarheader.Fragment{Size: m.Size})
	}
	allowHoles(f)
	for _, fragment := range m.Fragments {
		if err := e.copyFragment(f, m, fragment); err != nil {
			return err
		}
	}
	if err := f.Truncate(m.Size); err != nil {
		return fatalError{memberError(opExtract, m.Name, err)}
	}
	return nil
}

// bufferSize is large enough that the system calls cost little, and small enough for the
// CPU's cache.
const bufferSize = 256 << 10

func (e *extractor) copyFragment(f *os.File, m *tarheader.Member, fragment tarheader.Fragment) error {
	if e.buffer == nil {
		e.buffer = make([]byte, bufferSize)
	}
	for offset, end := fragment.Offset, fragment.Offset+fragment.Size; offset < end; {
		n, err := e.members.Read(e.buffer[:min(end-offset, bufferSize)])
		if err != nil {
			return fatalError{err}
		}
		err = e.budget.addOutput(n, e.source.InputOffset())
		if err == nil {
			_, err = f.WriteAt(e.buffer[:n], offset)
		}
		if err != nil {
			return fatalError{memberError(opExtract, m.Name, err)}
		}
		offset += int64(n)
	}
	return nil
}
