package files

import (
	"bytes"
	"strings"

	"github.com/bzip2/bzip2"
)

// A signature tells a kind of file by the bytes at an offset.
type signature struct {
	offset       int
	magic        string
	kind, remedy string
}

const downloadAgain = "download it again"

// tarMagicOffset is the place of the magic in a POSIX tar header.
const tarMagicOffset = 257

// signatures are those of the files most often mistaken for bzip2.
var signatures = []signature{
	{0, "\x1f\x8b", "in gzip format", "try 'gunzip'"},
	{0, "\x1f\x9d", "in compress (.Z) format", "try 'uncompress'"},
	{0, "\xfd7zXZ\x00", "in xz format", "try 'unxz'"},
	{0, "\x28\xb5\x2f\xfd", "in zstd format", "try 'unzstd'"},
	{0, "\x50\x2a\x4d\x18", "in zstd format", "try 'unzstd'"}, // a skippable frame, as pzstd writes first
	{0, "\x04\x22\x4d\x18", "in lz4 format", "try 'unlz4'"},
	{0, "LZIP", "in lzip format", "try 'lzip -d'"},
	{0, "PK\x03\x04", "in zip format", "try 'unzip'"},
	{0, "PK\x05\x06", "in zip format", "try 'unzip'"}, // empty
	{0, "PK\x07\x08", "in zip format", "try 'unzip'"}, // split
	{0, "7z\xbc\xaf\x27\x1c", "in 7z format", "try '7z x'"},
	{0, "Rar!\x1a\x07", "in RAR format", "try 'unrar x'"},
	{0, WzipMagic, "in wzip format", "try 'bztool wzip -d'"},
	{tarMagicOffset, "ustar", "a tar archive without compression", "try 'tar -xf'"},
	{0, "version https://git-lfs", "a Git LFS pointer", "try 'git lfs pull'"},
	{0, "\x00\x00\x00\x00\x00\x00\x00\x00", "zeros at the start, like an unfinished download", downloadAgain},
}

// markup is what servers send in place of a file. Case and leading space vary.
var markup = []struct{ start, kind string }{
	{"<!doctype html", "an HTML page"}, {"<html", "an HTML page"}, {"<head", "an HTML page"},
	{"<?xml", "an XML document"},
}

// signatureSize covers the signatures at offset 0: so much is worth waiting for.
const signatureSize = 24

// identify says what a file that starts with head is, and what to do about it.
// It returns "" if it cannot tell.
func identify(head []byte) string {
	if bzip2.HasHeader(head) {
		return "it is in bzip2 format; try 'gbzip2 -d'"
	}
	for _, s := range signatures {
		if bytes.HasPrefix(head[min(s.offset, len(head)):], []byte(s.magic)) {
			return "it is " + s.kind + "; " + s.remedy
		}
	}
	text := strings.ToLower(strings.TrimLeft(string(head), "\ufeff \t\r\n"))
	for _, m := range markup {
		if strings.HasPrefix(text, m.start) {
			return "it is " + m.kind + ", perhaps a server's error message; check the address and " + downloadAgain
		}
	}
	return ""
}

func mayBeWzip(head []byte) bool {
	return strings.HasPrefix(WzipMagic, string(head[:min(len(head), len(WzipMagic))]))
}
