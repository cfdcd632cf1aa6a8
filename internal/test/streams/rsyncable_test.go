package streams

import (
	"bytes"
	"slices"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

var rsyncable = bzip2.WriterConfig{Level: 1, Rsyncable: true}

// blocksOf cuts a file of one stream before each block magic that is on a byte border.
func blocksOf(file []byte) [][]byte { return bytes.Split(file, []byte("1AY&SY"))[1:] }

func TestRsyncableBlocksSurviveAnEdit(t *testing.T) {
	data := testenv.Text(1, testenv.BySize(800_000, 1_600_000, 10e6))
	half := len(data) / 2
	before := libtest.Encoded(t, rsyncable, data)
	if aligned, all := len(blocksOf(before)), len(libtest.RLE1Sizes(t, before)); aligned != all {
		t.Errorf("%d of %d blocks start on a byte border", aligned, all)
	}
	for name, edited := range map[string][]byte{
		"line at the start":  slices.Concat([]byte("one more line\n"), data),
		"text in the middle": slices.Concat(data[:half], testenv.Text(2, 400), data[half:]),
		"deletion":           slices.Concat(data[:half], data[half+100:]),
	} {
		changed := 0
		for _, block := range blocksOf(libtest.Encoded(t, rsyncable, edited)) {
			if !bytes.Contains(before, block) {
				changed++
			}
		}
		// The last one comes with the stream's checksum.
		if changed > 3 {
			t.Errorf("%s: %d blocks changed", name, changed)
		}
	}
}

func TestRsyncableIgnoresWorkersAndWriteSizes(t *testing.T) {
	data := slices.Concat(testenv.Patchwork(1, 150_000, 50_000), libtest.CheapBlocks(testenv.BySize(1, 3, 30)))
	for effort, name := range libtest.EffortNames[:testenv.BySize(1, 2, 3)] {
		t.Run(name, func(t *testing.T) {
			c := bzip2.WriterConfig{Level: 1, Effort: bzip2.Effort(effort), Rsyncable: true}
			want := libtest.Encoded(t, c, data, data[:1000])
			libtest.WantReadable(t, want, slices.Concat(data, data[:1000]))
			for workers, size := range []int{0: 7, 1: libtest.Level1Fill, 2: 4099} {
				var file bytes.Buffer
				c.Concurrency = workers
				z := libtest.OpenWriter(t, c, &file)
				for part := range slices.Chunk(data, size) {
					testenv.WriteAll(t, z, part)
				}
				testenv.NoErr(t, z.Flush())
				testenv.WriteAll(t, z, data[:1000])
				testenv.NoErr(t, z.Close())
				testenv.SameBytes(t, file.Bytes(), want)
			}
		})
	}
}

func TestRsyncableBlocksStayLarge(t *testing.T) {
	inputs := testenv.HardInputs(testenv.BySize(120_000, 250_000, 3e6))
	inputs["zeros"] = make([]byte, 6e6)
	inputs["runs whose count is their byte"] = bytes.Repeat([]byte{255 - 4}, 6e6)
	inputs["runs of four"] = bytes.Repeat([]byte("\x00\x00\x00\x00\x01\x01\x01\x01\x01"), 20_000)
	for name, data := range inputs {
		t.Run(name, func(t *testing.T) {
			c := rsyncable
			c.Concurrency = len(name) % 3
			file := libtest.Encoded(t, c, data)
			testenv.WantRead(t, libtest.ReaderOf(file, 0), data, nil)
			least := libtest.Level1Fill / 2
			if name == "zeros" || name == "period-2" || name == "period-1000" {
				least = libtest.Level1Fill - 1000
			}
			sizes := libtest.RLE1Sizes(t, file)
			for _, size := range sizes[:len(sizes)-1] {
				if size < least {
					t.Errorf("a block of %d bytes, want %d or more", size, least)
				}
			}
		})
	}
}
