package bztar

import (
	"fmt"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/codec/stream"
)

// A budget keeps an extraction within its limits. All its errors wrap bzip2.ErrTooLarge.
type budget struct {
	maxSize, freeOutput int64
	maxMembers          int

	size, output int64 // of the files: with holes, and without
	input        int64 // compressed bytes up to the latest member
	members      int
	found        int // directories and links that dst had already

	memory int64 // in bytes, for directories and symbolic links
	steps  int64 // names that the system has looked up
}

const (
	// freeOutput is what any archive may write, if MaxSize is 0.
	freeOutput = 16 << 30

	// Through a link, a header of a few bytes can cost a path of kilobytes, or a thousand
	// lookups. Both allowances grow with the members, faster than an ordinary archive's needs.
	freeMemory, memoryPerMember = 16 << 20, 512
	freeSteps, stepsPerMember   = 1 << 20, 128

	// memoryPerInput admits a build system's tree of links, whose paths are all long.
	memoryPerInput = 256
)

var (
	errBomb = fmt.Errorf("the files take more than %d GiB plus %d times the compressed size; set MaxSize to raise that: %w",
		freeOutput>>30, stream.MaxRatio, bzip2.ErrTooLarge)
	errMemory = fmt.Errorf("the directories and links have too long names and targets for the archive's size or for MaxMembers: %w", bzip2.ErrTooLarge)
	errSteps  = fmt.Errorf("the members jump among too many deep directories: %w", bzip2.ErrTooLarge)
)

// addFile comes before a file is written.
func (b *budget) addFile(size int64) error {
	if b.maxSize == 0 {
		return nil
	}
	if size > b.maxSize-b.size {
		return fmt.Errorf("the files take more than %d bytes (MaxSize): %w", b.maxSize, bzip2.ErrTooLarge)
	}
	b.size += size
	return nil
}

// addOutput comes before each write. A header's size cannot be judged by the default
// limit, which grows as the member is read.
func (b *budget) addOutput(n int, compressed int64) error {
	b.output += int64(n)
	if b.maxSize == 0 && b.output > b.freeOutput+stream.MaxRatio*compressed {
		return errBomb
	}
	return nil
}

func (b *budget) addMembers(n int) error {
	if n > b.maxMembers-b.members {
		return fmt.Errorf("there are more than %d members (MaxMembers): %w", b.maxMembers, bzip2.ErrTooLarge)
	}
	b.members += n
	return b.checkSteps()
}

// addRecord is for a folder or a link that holds so many bytes of text.
func (b *budget) addRecord(text int) error {
	const recordSize = 200 // with its place in a map
	size := recordSize + int64(text)
	earned := memoryPerMember*int64(b.members+b.found) + memoryPerInput*b.input
	if b.memory+size > freeMemory+memoryPerMember*min(earned/memoryPerMember, int64(b.maxMembers)) {
		return errMemory
	}
	b.memory += size
	return nil
}

// checkSteps is apart from counting them, since what was begun must still be finished.
func (b *budget) checkSteps() error {
	if b.steps > freeSteps+stepsPerMember*int64(b.members) {
		return errSteps
	}
	return nil
}
