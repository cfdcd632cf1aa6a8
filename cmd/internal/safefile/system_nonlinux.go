//go:build !linux

package safefile

import (
	"errors"
	"io/fs"
	"os"
)

var createUnnamed = func(string, fs.FileMode) (*os.File, error) { return nil, errors.ErrUnsupported }

func linkUnnamed(*os.File, string) error { return errors.ErrUnsupported }

func startWriteback(*os.File) {}
