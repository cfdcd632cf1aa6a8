package bztar

import (
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	tarheader "github.com/bzip2/bzip2/internal/tar/header"
)

// A tree is what an extraction knows of the directories and symbolic links in dst. Paths
// are followed in memory, and the disk is asked only about a name that is new.
//
// It is os.Root that keeps every call inside. A tree follows links itself to know where a
// member really lies, which directories are missing, and where a link leads.
type tree struct {
	root    *folder
	folders map[entry]*folder
	links   map[entry]*link
	pending map[entry]*link // not made yet; each hides what the disk has under its name
	known   []*folder       // all but the root, each after its parent

	budget *budget
	handles
}

func newTree(root *os.Root, b *budget) *tree {
	return &tree{
		root: &folder{handle: root}, budget: b,
		folders: map[entry]*folder{}, links: map[entry]*link{}, pending: map[entry]*link{},
	}
}

// An entry is a name in a directory.
type entry struct {
	dir  *folder
	name string
}

// A folder is a directory. It holds only its own name, as a path may take kilobytes.
type folder struct {
	entry           // dir is nil in the root
	depth, pathSize int
	handle          *os.Root // nil unless it was used lately

	made         bool // by this run
	lasting      bool // known not to be empty on the disk
	pendingLinks int
	final        *finalState
}

// pathFrom returns the path of e from a directory above it.
func (e entry) pathFrom(above *folder) string {
	text := make([]byte, e.dir.pathSize-above.pathSize+len(e.name))
	copy(text[len(text)-len(e.name):], e.name)
	for f := e.dir; f != above; f = f.dir {
		copy(text[f.dir.pathSize-above.pathSize:], f.name)
		text[f.pathSize-above.pathSize-1] = '/'
	}
	return string(text)
}

// maxNameSize is twice Linux's limit for a path. It bounds the work for one member, which
// a global header could otherwise give a name of megabytes.
const maxNameSize = 8 << 10

var (
	errLongName     = errors.New("the name is too long")
	errOutside      = errors.New("a symbolic link on the way may lead outside")
	errDanglingLink = errors.New("a symbolic link on the way leads nowhere")
	errLinkLoop     = errors.New("too many levels of symbolic links")
)

// checkRoomFor applies the limits on a name to the real path of one below f.
func (f *folder) checkRoomFor(name string) error {
	if f.pathSize+len(name) > maxNameSize || f.depth+strings.Count(name, "/") >= tarheader.MaxDepth {
		return errLongName
	}
	return nil
}

func (t *tree) addFolder(at entry) (*folder, error) {
	if err := t.budget.addRecord(len(at.name)); err != nil {
		return nil, err
	}
	at.name = strings.Clone(at.name)
	f := &folder{entry: at, depth: at.dir.depth + 1, pathSize: at.dir.pathSize + len(at.name) + 1}
	t.folders[at] = f
	t.known = append(t.known, f)
	return f, nil
}

func (t *tree) addLink(at entry, s *symlink) (*link, error) {
	if err := t.budget.addRecord(len(at.name) + len(s.target)); err != nil {
		return nil, err
	}
	at.name = strings.Clone(at.name)
	t.links[at] = &link{entry: at, symlink: s}
	return t.links[at], nil
}

// lookup returns the directory or the link at an entry. For another kind of file, the error
// is errNotDirectory.
func (t *tree) lookup(at entry) (*folder, *link, error) {
	if l := t.pending[at]; l != nil {
		return nil, l, nil
	}
	if f := t.folders[at]; f != nil {
		return f, nil, nil
	}
	if l := t.links[at]; l != nil {
		return nil, l, nil
	}
	info, s, err := t.inspect(at)
	switch {
	case err != nil:
		return nil, nil, err
	case s == nil && !info.IsDir():
		return nil, nil, errNotDirectory
	}
	t.budget.found++
	if info.IsDir() {
		f, err := t.addFolder(at)
		return f, nil, err
	}
	l, err := t.addLink(at, s)
	return nil, l, err
}

// folderAt returns nil unless an entry is a directory.
func (t *tree) folderAt(at entry) (*folder, error) {
	f, _, err := t.lookup(at)
	if err == errNotDirectory || errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return f, err
}

// inspect asks the disk about an entry. The link is nil unless it is one.
func (t *tree) inspect(at entry) (fs.FileInfo, *symlink, error) {
	t.budget.steps++
	if err := t.budget.checkSteps(); err != nil {
		return nil, nil, err
	}
	dir, err := t.open(at.dir)
	if err != nil {
		return nil, nil, err
	}
	info, err := dir.Lstat(at.name)
	if err != nil || info.Mode()&(fs.ModeSymlink|fs.ModeIrregular) == 0 || info.IsDir() {
		return info, nil, err
	}
	target, err := dir.Readlink(at.name)
	if err != nil && info.Mode()&fs.ModeIrregular != 0 { // on Windows, some such files are junctions
		return info, nil, nil
	}
	return info, newSymlink(filepath.ToSlash(target), info.ModTime()), err
}

// enter follows a clean path that is "" or ends in a slash, as far as it exists. It
// returns the rest.
func (t *tree) enter(parents string) (dir *folder, missing string, err error) {
	return t.follow(t.root, parents, new(linkCount))
}

// A linkCount is what the links on the way to one name count towards the limits.
type linkCount struct{ links, bytes int }

func (t *tree) follow(dir *folder, rest string, count *linkCount) (_ *folder, missing string, err error) {
	for rest != "" {
		name, after, _ := strings.Cut(rest, "/")
		switch {
		case name == "", name == ".":
		case name == ".." && dir == t.root:
			return nil, "", errOutside
		case name == "..":
			dir = dir.dir
		default:
			below, l, err := t.lookup(entry{dir, name})
			if errors.Is(err, fs.ErrNotExist) {
				return dir, rest, nil
			}
			if l != nil {
				below, err = t.followLink(l, count)
			}
			if err != nil {
				return nil, "", err
			}
			dir = below
		}
		rest = after
	}
	return dir, "", nil
}

// followLink returns the directory that a link on the way to a member leads to.
func (t *tree) followLink(l *link, count *linkCount) (*folder, error) {
	count.links++
	count.bytes += len(l.target)
	switch {
	case l.target == "":
		return nil, errDanglingLink
	case l.isPending() && tarheader.MayLeadOutside(l.target), path.IsAbs(l.target), checkName(l.target) != nil:
		return nil, errOutside
	case count.links > tarheader.MaxLinks, count.bytes > tarheader.MaxLinkBytes:
		return nil, errLinkLoop
	}
	dir, missing, err := t.follow(l.dir, l.target, count)
	if missing != "" {
		return nil, errDanglingLink
	}
	return dir, err
}

// find returns the entry that a clean path names, if its directory exists.
func (t *tree) find(name string) (entry, error) {
	parents, base := path.Split(name)
	dir, missing, err := t.enter(parents)
	if missing != "" {
		err = fs.ErrNotExist
	}
	return entry{dir, base}, err
}
