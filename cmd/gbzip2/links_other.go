//go:build !unix

package main

import "io/fs"

func hardLinks(fs.FileInfo) int { return 1 }
