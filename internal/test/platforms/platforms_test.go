// Package platforms holds digests of the Writer's output. Run on each platform,
// with and without assembly, it shows that all write the same bytes.
package platforms

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

var update = flag.Bool("update", false, "record the digests anew, after a deliberate change to the encoder")

// Each line holds a case's name and the start of its output's SHA-256.
const digestsFile = "testdata/digests.txt"

// A sample is a stream to write, with a Flush between each two parts.
type sample struct {
	name   string
	config bzip2.WriterConfig
	parts  [][]byte
}

// samples returns every level at the default effort, and the levels up to
// highest at the others. Each input fills a block and starts another.
func samples(highest int) (all []sample) {
	data := slices.Concat(testenv.Patchwork(1, 150_000, 20_000), testenv.Text(2, 300_000), testenv.Mixed(3, 300_000),
		testenv.HardInputs(100_000)["fibonacci"], testenv.Random(4, 100_000), testenv.Text(2, 150_000))
	for level := bzip2.BestSpeed; level <= bzip2.BestCompression; level++ {
		for effort, name := range libtest.EffortNames {
			if effort == 0 || level <= highest {
				config := bzip2.WriterConfig{Level: level, Effort: bzip2.Effort(effort)}
				all = append(all, sample{fmt.Sprintf("level-%d/%s", level, name), config, [][]byte{data[:level*110_000+20_000]}})
			}
		}
	}
	parts := [][]byte{testenv.Patchwork(3, 40_000, 8000), testenv.Text(3, 300), testenv.Mixed(3, 120_000)}
	for effort, name := range libtest.EffortNames {
		all = append(all, sample{"flushed/" + name, bzip2.WriterConfig{Effort: bzip2.Effort(effort)}, parts})
	}
	return append(all, sample{"rsyncable", bzip2.WriterConfig{Level: 1, Rsyncable: true}, [][]byte{data[:400_000]}})
}

// line writes s, checks that it reads back, and returns its line of digestsFile.
func (s sample) line(t *testing.T) string {
	file := libtest.Encoded(t, s.config, s.parts...)
	testenv.WantRead(t, libtest.ReaderOf(file, 0), slices.Concat(s.parts...), nil)
	if blocks := len(libtest.RLE1Sizes(t, file)); blocks < 2 {
		t.Errorf("%s makes only %d block", s.name, blocks)
	}
	return s.name + " " + testenv.Digest(file)[:16] + "\n"
}

func TestDigests(t *testing.T) {
	if *update {
		var lines []byte
		for _, s := range samples(bzip2.BestCompression) {
			lines = append(lines, s.line(t)...)
		}
		testenv.NoErr(t, os.WriteFile(digestsFile, lines, 0o666))
		return
	}
	recorded, err := os.ReadFile(digestsFile)
	testenv.NoErr(t, err)
	for _, s := range samples(testenv.BySize(1, 2, 9)) {
		t.Run(s.name, func(t *testing.T) {
			if line := s.line(t); !bytes.Contains(recorded, []byte(line)) {
				t.Errorf("%s lacks the line %q; if the output changed on purpose, run with -update", digestsFile, line)
			}
		})
	}
}
