package files

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// ExpandWildcards replaces each path that has * or ? in its last element with the
// paths that match. It does so only on Windows, whose shells leave that to programs.
func ExpandWildcards(paths []string) []string {
	if runtime.GOOS != "windows" {
		return paths
	}
	var expanded []string
	for _, path := range paths {
		expanded = append(expanded, matches(path)...)
	}
	return expanded
}

// matches returns path itself if nothing matches, so that opening it fails. Unlike
// filepath.Glob it ignores case, and takes a bracket for part of a name.
func matches(path string) (found []string) {
	dir, pattern := filepath.Split(path)
	if !strings.ContainsAny(pattern, "*?") {
		return []string{path}
	}
	if pattern == "*.*" {
		pattern = "*" // it has always meant all files
	}
	pattern = strings.ToLower(strings.ReplaceAll(pattern, "[", "[[]"))
	entries, err := os.ReadDir(dir + ".")
	for _, entry := range entries {
		if ok, _ := filepath.Match(pattern, strings.ToLower(entry.Name())); ok {
			found = append(found, Literal(dir+entry.Name()))
		}
	}
	if err != nil || found == nil {
		return []string{path}
	}
	return found
}

// Literal spells a file's path so that it is not taken for standard input.
func Literal(path string) string {
	if path == "-" {
		return "." + string(filepath.Separator) + path
	}
	return path
}
