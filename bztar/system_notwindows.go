//go:build !windows

package bztar

import "os"

// checkName passes every path: only a slash and a NUL are special.
func checkName(string) error { return nil }

// allowHoles does nothing, as any file may have them.
func allowHoles(*os.File) {}

// symlinkAt makes a link at an entry of dir.
func (*tree) symlinkAt(dir *os.Root, at entry, target string) error {
	return dir.Symlink(target, at.name)
}
