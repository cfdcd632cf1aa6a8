package main

// This file finds the copy that logrotate's copytruncate makes of a followed log. Only
// the copy has what the log gained between the last read and its truncation.

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/bzip2/bzip2/internal/seek"
)

// rotationMark matches logrotate's count, or a date.
var rotationMark = regexp.MustCompile(`^(\.\d|[-_]\d{4})`)

// isRotationOf accepts app.bz2.old, app.1.bz2 and app-20240101.bz2 for app.bz2. It does not
// accept app-2.bz2 or app.err.bz2, which are logs of their own that may start alike.
func isRotationOf(log, name string) bool {
	rest, found := strings.CutPrefix(name, strings.TrimSuffix(log, filepath.Ext(log)))
	return found && rotationMark.MatchString(rest) || name != log && strings.HasPrefix(name, log)
}

// siblings returns the files in the log's folder that are named like its rotations, the
// newest first.
func (f *followedFile) siblings() (found []fs.FileInfo) {
	folder, name := filepath.Split(f.in.Name)
	entries, _ := os.ReadDir(filepath.Clean(folder)) // one that cannot be listed shows no copy
	for _, entry := range entries {
		if !entry.Type().IsRegular() || !isRotationOf(name, entry.Name()) {
			continue
		}
		if info, err := entry.Info(); err == nil {
			found = append(found, info)
		}
	}
	slices.SortFunc(found, func(a, b fs.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	return found
}

// openCopy returns a sibling that has f's landmarks, or nil. An older rotation has them too
// if the log always starts alike, so one that was there from the start does not count.
func (f *followedFile) openCopy() *os.File {
	if f.lastBlock == (seek.Landmark{}) {
		return nil // any log could pass for the copy
	}
	for _, info := range f.siblings() {
		if slices.ContainsFunc(f.older, func(old fs.FileInfo) bool { return os.SameFile(old, info) && unchanged(old, info) }) {
			continue
		}
		candidate, err := os.Open(filepath.Join(filepath.Dir(f.in.Name), info.Name()))
		if err != nil {
			continue
		}
		if checkLandmarks(candidate, f.first, f.lastBlock, f.last) == nil {
			return candidate
		}
		candidate.Close()
	}
	return nil
}

// checkAgainstCopy notices a truncation after which the log has got the same start again.
// The copy then goes on with parts that the log lacks.
func (f *followedFile) checkAgainstCopy() error {
	rotated := f.openCopy()
	if rotated == nil {
		return nil
	}
	defer rotated.Close()
	// A backup agrees with the log to its end, which may be far.
	follower := seek.NewFollower(io.NewSectionReader(rotated, 0, f.verified()+seek.MaxRead), f.follower.State())
	for {
		part, err := follower.Step()
		if err != nil {
			return nil
		}
		if err := checkLandmarks(f.in.File, seek.LandmarkOf(part)); err != nil {
			return err
		}
	}
}

// finishFromCopy writes the rest of the copy, if there is one. The error is out's.
func (f *followedFile) finishFromCopy(out io.Writer, start *tailStart) error {
	rotated := f.openCopy()
	if rotated == nil {
		return nil
	}
	defer rotated.Close()
	var failed outputError
	errors.As(start.copyBlocks(out, seek.NewFollower(rotated, f.follower.State()).Step), &failed)
	return failed.error
}
