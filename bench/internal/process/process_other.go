//go:build !linux

package process

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"
)

var errNotLinux = fmt.Errorf("measuring programs needs Linux: %w", errors.ErrUnsupported)

// Run fails.
func Run(context.Context, Command) (Usage, error) { return Usage{}, errNotLinux }

// CPUTime returns 0.
func CPUTime() time.Duration { return 0 }

// ThreadTime returns 0.
func ThreadTime() time.Duration { return 0 }

// Cores fails.
func Cores() ([]int, error) { return nil, errNotLinux }

func memoryFile() (*os.File, error) { return nil, errNotLinux }
