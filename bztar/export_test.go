package bztar

import (
	"io"
	"os"
)

// ExtractWithFreeOutput is Extract with a number of bytes in place of the default's 16 GiB.
func ExtractWithFreeOutput(c ExtractConfig, dst *os.Root, src io.Reader, free int64) error {
	e := c.newExtractor(dst, src)
	e.budget.freeOutput = free
	return e.run()
}

// CountSteps extracts an archive, and returns how many names the system had to look up.
func CountSteps(dst *os.Root, src io.Reader) (int64, error) {
	e := ExtractConfig{}.newExtractor(dst, src)
	err := e.run()
	return e.budget.steps, err
}
