package main

// This file builds the probe from another tree of the library.

import (
	"archive/zip"
	"fmt"
	"os"
	"path/filepath"
)

// otherTreeFlags returns the flags with which "go build" takes the library from the
// tree that -against names.
func (s *suite) otherTreeFlags() ([]string, error) {
	tree, err := s.otherTree()
	if err != nil {
		return nil, err
	}
	modfile, err := s.modfileFor(tree)
	return []string{"-mod=mod", "-modfile", modfile}, err
}

// otherTree returns the folder that -against names, or a copy of that commit.
func (s *suite) otherTree() (string, error) {
	if _, err := os.Stat(filepath.Join(s.against, "go.mod")); err == nil {
		return filepath.Abs(s.against)
	}
	folder, file := filepath.Join(s.work, "other"), filepath.Join(s.work, "other.zip")
	if _, err := s.output("git", "-C", s.root, "archive", "--output", file, "--end-of-options", s.against); err != nil {
		return "", fmt.Errorf("-against names neither a checkout nor a commit: %w", err)
	}
	archive, err := zip.OpenReader(file)
	if err != nil {
		return "", err
	}
	defer archive.Close()
	return folder, os.CopyFS(folder, archive)
}

// modfileFor returns a copy of bench's go.mod that takes the library from tree.
func (s *suite) modfileFor(tree string) (string, error) {
	for _, name := range []string{"go.mod", "go.sum"} {
		data, err := os.ReadFile(filepath.Join(s.root, "bench", name))
		if err != nil {
			return "", err
		}
		if err := os.WriteFile(filepath.Join(s.work, "other."+name), data, 0o666); err != nil {
			return "", err
		}
	}
	modfile := filepath.Join(s.work, "other.go.mod")
	_, err := s.goCommand("mod", "edit", "-replace", module+"="+tree, modfile)
	return modfile, err
}
