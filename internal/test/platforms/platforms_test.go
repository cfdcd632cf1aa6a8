package platforms

import (
	"fmt"
	"slices"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// recordedDigests holds, by level and effort, the start of the output's SHA-256.
// Output may change between releases: after a deliberate change to the encoder,
// run this test with -long and record what it reports.
var recordedDigests = [...][3]string{
	1: {"88840d0f2e1dbec3", "b6d93879ab63de4b", "ae1e671b301f93cd"},
	2: {"eb629625021b587c", "4fbc24aebfb22fc4", "cbd1a2b1e0eb6cf0"},
	3: {"3d04b0bbbb7673d9", "4f82952f4e5997e2", "237abd95d3c10c8b"},
	4: {"9ebdc4e55349777a", "564a961dc1734bf6", "3804608275ac501c"},
	5: {"8cd60d07d7c46084", "0552508d53e47454", "48851e058374bbfc"},
	6: {"9ff4cc3c8b68a660", "0b09af8dd9c0d9d7", "ba3b81cec264d762"},
	7: {"1debdb2bbfa6ca69", "48eecb460d6c34ac", "233518d4bff9f4af"},
	8: {"34cf3533371d46d4", "709056523c81fe55", "c9546c4a80ab59f3"},
	9: {"84a6cf3f0c89021c", "a54944f2dd62d985", "864b0b805520b911"},
}

// Run on each platform, with and without assembly, this shows that all write the
// same bytes. Each input fills a block and starts another.
func TestEveryLevelWritesTheSameEverywhere(t *testing.T) {
	data := slices.Concat(testenv.Patchwork(1, 150_000, 20_000), testenv.Text(2, 300_000), testenv.Mixed(3, 300_000),
		testenv.HardInputs(100_000)["fibonacci"], testenv.Random(4, 100_000), testenv.Text(2, 150_000))
	for level := bzip2.BestSpeed; level <= bzip2.BestCompression; level++ {
		for effort, want := range recordedDigests[level] {
			if effort > 0 && level > testenv.BySize(1, 2, 9) {
				continue
			}
			t.Run(fmt.Sprint(level, "/", libtest.EffortNames[effort]), func(t *testing.T) {
				input := data[:level*110_000+20_000]
				file := libtest.Encoded(t, bzip2.WriterConfig{Level: level, Effort: bzip2.Effort(effort)}, input)
				if got := testenv.Digest(file)[:16]; got != want {
					t.Errorf("got digest %q, want %q", got, want)
				}
				testenv.WantRead(t, libtest.ReaderOf(file, 0), input, nil)
				if blocks := len(libtest.RLE1Sizes(t, file)); blocks < 2 {
					t.Errorf("the input makes only %d block", blocks)
				}
			})
		}
	}
}
